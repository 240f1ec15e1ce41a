/** The steady-state equations as functions, and the stability of a point. */
import { SolveError } from "../../../base/errors.ts";
import { compile, type Kernel } from "../../../expr/compile.ts";
import { type Entry, sparseJacobian } from "../../../expr/differentiate.ts";
import { apply, type Expr, folder, ONE } from "../../../expr/tree.ts";
import { eigenvaluesOf } from "../../../numeric/linalg/eigenvalues.ts";
import { ScaledLU } from "../../../numeric/linalg/scaled_lu.ts";
import type { NewtonSystem } from "../../../numeric/optimize/positive_newton.ts";
import { balancesAtEveryScale } from "./fluxes.ts";
import type { SteadyProblem } from "./pose.ts";
import type { LocalStability, Stability } from "./types.ts";

/** Functions that vanish with their argument, and so inherit its rounding error there. */
const ODD = ["abs", "sin", "tan", "sinh", "tanh", "asin", "atan", "expm1", "log1p"];

/** A function that gives what an expression would be if its terms did not cancel. */
function sizer(): (expr: Expr) => Expr {
  return folder<Expr>((node, [a, b, c, ...rest]) => {
    const own = apply("abs", node);
    if (!("args" in node)) return own;
    const { op, args } = node;
    if (op === "neg") return a;
    if (op === "+" || op === "*") return apply(op, ...[a, b, c, ...rest].slice(0, args.length));
    if (op === "/") return apply("/", a, apply("abs", args[1]));
    if (op === "^" && args[1].op === "number" && args[1].value > 0) return apply("^", a, args[1]);
    if (op === "ifelse") return apply(op, args[0], b, c);
    if (op === "min" || op === "max") return apply("ifelse", apply("==", node, args[0]), a, b);
    if (ODD.includes(op)) return apply("+", own, apply("min", a, op === "abs" ? a : ONE));
    return op === "cos" || /^log\d*$/.test(op) ? apply("+", own, ONE) : own;
  });
}

/** A point's eigenvalues, and what follows from them. */
export interface Spectrum extends Pick<LocalStability, "stability" | "eigenvalues"> {
  /** How many have a positive real part. */
  unstable: number;
  /** Whether one is so small that the state may not be isolated. */
  flat: boolean;
}

/** The posed equations, at the values in {@link p} of the free parameters. */
export class Balance implements NewtonSystem {
  readonly residuals: Float64Array;
  readonly sizes: Float64Array;
  readonly slopes: Float64Array;
  /** The derivatives by the first free parameter. */
  readonly drifts: Float64Array;
  readonly p: Float64Array;
  readonly #entries: Entry[];
  readonly #kernel: Kernel;
  readonly #diagonal: Kernel;
  readonly #outputs: Kernel;
  readonly #out: Float64Array;
  #fluxes?: Kernel;

  constructor(readonly posed: SteadyProblem) {
    const { names, free, residuals, outputs, kinds } = posed, n = names.length;
    const layout = { x: names, p: free }, sizeOf = sizer();
    this.#entries = sparseJacobian(residuals, [...names, ...free.slice(0, 1)]);
    const exprs = [
      ...residuals,
      ...residuals.map(sizeOf),
      ...this.#entries.map(({ expr }) => expr),
    ];
    const diagonal = this.#entries.filter(({ row, column }) =>
      row === column && kinds[row] === "rate"
    );
    this.#kernel = compile(exprs, layout);
    this.#diagonal = compile(diagonal.map(({ expr }) => sizeOf(expr)), layout);
    this.#outputs = compile(outputs.map(({ expr }) => expr), layout);
    this.#out = new Float64Array(exprs.length);
    [this.residuals, this.sizes] = [this.#out.subarray(0, n), this.#out.subarray(n, 2 * n)];
    [this.slopes, this.drifts] = [new Float64Array(n * n), new Float64Array(n)];
    this.p = new Float64Array(free.length);
  }

  evaluate(x: Float64Array): void {
    const n = this.residuals.length, entries = this.#entries, out = this.#out;
    this.#kernel(0, x, this.p, out);
    for (let k = 0; k < entries.length; k++) {
      const { row, column } = entries[k];
      if (column < n) this.slopes[row * n + column] = out[2 * n + k];
      else this.drifts[row] = out[2 * n + k];
    }
  }

  /** Whether a point is steady in its slow processes too, and not just to rounding of the fast. */
  confirms(x: Float64Array): boolean {
    const { names, free, fluxes: { rows, terms } } = this.posed;
    const out = new Float64Array(2 * terms.length);
    this.#fluxes ??= compile([...terms, ...terms.map(sizer())], { x: names, p: free });
    this.#fluxes(0, x, this.p, out);
    return balancesAtEveryScale(rows, out.subarray(0, terms.length), out.subarray(terms.length));
  }

  /** The outputs at a point. */
  values(x: Float64Array): Record<string, number> {
    const { outputs } = this.posed, out = new Float64Array(outputs.length);
    this.#outputs(0, x, this.p, out);
    return Object.fromEntries(outputs.map(({ name }, i) => [name, out[i] + 0]));
  }

  /** The Jacobian of the independent states, with the others following through their equations. */
  #reduced(x: Float64Array): number[][] | undefined {
    this.evaluate(x);
    const { slopes, posed: { kinds } } = this, n = kinds.length;
    const [own, tied] = [true, false].map((rate) =>
      [...kinds.keys()].filter((i) => (kinds[i] === "rate") === rate)
    );
    const lu = new ScaledLU(tied.length);
    lu.matrix.set(tied.flatMap((i) => tied.map((j) => slopes[i * n + j])));
    if (!lu.factor(tied.map(() => 1), []) || lu.sign === 0) return undefined;
    // This is the transpose, which has the same eigenvalues.
    const matrix = own.map((j) => {
      const moved = Float64Array.from(tied, (i) => slopes[i * n + j]);
      lu.solve(moved);
      return own.map((i) =>
        moved.reduce((sum, by, k) => sum - slopes[i * n + tied[k]] * by, slopes[i * n + j])
      );
    });
    return matrix.every((row) => row.every(Number.isFinite)) ? matrix : undefined;
  }

  /**
   * The eigenvalues at a point, if it has any.
   *
   * @param multiple Whether it is a multiple root, where rounding hides that an eigenvalue is zero.
   */
  spectrum(x: Float64Array, multiple = false): Spectrum | undefined {
    // Where a slope is infinite at zero, as that of √x is, the limit from above decides.
    const matrix = this.#reduced(x) ?? this.#reduced(x = x.map((value) => value || 1e-20));
    if (!matrix) return undefined;
    const { values, norm } = eigenvaluesOf(matrix), diagonal = new Float64Array(x.length);
    this.#diagonal(0, x, this.p, diagonal);
    const scale = diagonal.reduce((most, size) => size > most ? size : most, norm);
    const least = values.reduce((size, [re, im]) => Math.min(size, Math.hypot(re, im)), Infinity);
    const flat = least <= 1e-5 * scale,
      zero = Math.max(1e-14 * scale, multiple && flat ? least : 0);
    const eigenvalues = values.map(([re, im]): [number, number] => [
      Math.abs(re) <= zero + 1e-10 * Math.abs(im) ? 0 : re,
      Math.abs(im) <= zero + 1e-7 * Math.abs(re) ? 0 : im,
    ]);
    const unstable = eigenvalues.filter(([re]) => re > 0).length;
    const stability: Stability = unstable > 0
      ? "unstable"
      : eigenvalues.some(([re]) => re === 0)
      ? "marginal"
      : "stable";
    return { eigenvalues, stability, unstable, flat };
  }

  /** @throws {SolveError} If the equations have no derivatives at the point. */
  local(x: Float64Array, multiple = false): LocalStability {
    const values = this.values(x), spectrum = this.spectrum(x, multiple);
    if (!spectrum) {
      const at = this.posed.names.slice(0, 6).map((name, i) => `${name} = ${x[i]}`).join(", ");
      throw new SolveError(`Cannot find the stability at ${at}: the Jacobian is not defined there`);
    }
    const { stability, eigenvalues } = spectrum;
    return { values, stable: stability === "stable", stability, eigenvalues };
  }
}
