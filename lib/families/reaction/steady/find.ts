/** Every non-negative root of a balance: by homotopy where that can be done, and else by search. */
import { SolveError } from "../../../base/errors.ts";
import { Pacer } from "../../../base/run_options.ts";
import { formatNumber } from "../../../base/text.ts";
import { constantFolder } from "../../../expr/evaluate.ts";
import { bezoutNumber, polynomialsOf } from "../../../expr/rational.ts";
import { type Expr, forEachNode } from "../../../expr/tree.ts";
import { allRoots } from "../../../numeric/homotopy/all_roots.ts";
import { degreeOf, type Polynomial } from "../../../numeric/homotopy/polynomial.ts";
import { realEquations, scaledSystem } from "../../../numeric/homotopy/system.ts";
import type { PathEnd } from "../../../numeric/homotopy/tracker.ts";
import { relativeGap } from "../../../numeric/optimize/positive_newton.ts";
import { createRandom } from "../../../numeric/sampling/random.ts";
import type { Balance } from "./balance.ts";
import type { SteadySettings } from "./options.ts";
import { BLUR, type Root, Roots } from "./roots.ts";

/** The roots at one set of values. */
export interface FoundStates {
  roots: Root[];
  /** Why the list may be incomplete, if it may. */
  doubt?: string;
  /** The homotopy paths, or the starts, that it took. */
  work: number;
  /** The root that the initial values lead to, if that was asked for and there is one. */
  reached?: Root;
}

/** The starts that look for a continuum, which paths may meet only at complex or infinite points. */
const EXTRA_STARTS = 24;
const DEPENDENT = "the equations are not independent";

/** The least and the greatest size among the numbers in some equations, and 1. */
function spanOf(residuals: Expr[], initial: Float64Array): [number, number] {
  let [low, high] = [1, 1];
  const note = (value: number): void => {
    if (!Number.isFinite(value) || value === 0) return;
    [low, high] = [Math.min(low, Math.abs(value)), Math.max(high, Math.abs(value))];
  };
  forEachNode(residuals, (node) => node.op === "number" && note(node.value));
  initial.forEach(note);
  return [low, high];
}

/** Starts in turn from anywhere, from near the typical sizes, and from between known roots. */
async function search(
  roots: Roots,
  [low, high]: [number, number],
  starts: number,
  { signal, onProgress }: Partial<SteadySettings>,
): Promise<void> {
  const { random, typical, balance: { posed: { signed } } } = roots, pacer = new Pacer();
  const [from, to] = [Math.log(low / high / 100), Math.log(100 * high / low)];
  const around = (size: number, decades: number): number =>
    size * 10 ** (decades * (2 * random() - 1));
  for (let k = 0; k < starts; k++) {
    const [a, b] = [0, 1].map(() => roots.list[Math.floor(random() * roots.list.length)]?.x);
    const [share, level] = [random(), Math.exp(from + random() * (to - from))];
    const start = Float64Array.from(typical, (size, i) => {
      const sign = signed[i] && random() < 0.5 ? -1 : 1;
      if (k % 6 === 0) return sign * around(size, 2 * share);
      if (k % 6 === 1) return sign * around(level, 1);
      if (k % 6 === 2) return random() < 0.4 ? 0 : sign * around(size, 2);
      if (k % 6 === 3 || !a) {
        return sign * around(Math.sqrt(low * high), 1 + Math.log10(high / low) / 2);
      }
      return a === b ? sign * around(a[i] || size, share) : a[i] + share * (b[i] - a[i]);
    });
    // A rate that saturates is level to rounding far out, and must not pass for steady there.
    roots.tryFrom(start, 1e3 * Math.exp(to));
    onProgress?.({ stage: "starts", done: k + 1, total: starts });
    if (pacer.due()) await pacer.pause();
    signal?.throwIfAborted();
  }
}

/**
 * Polishes the ends of paths that are nearly real, or that may lie on a continuum. Says whether
 * there were any of the latter, and whether one that looks like a state could not be confirmed.
 */
function settle(roots: Roots, ends: PathEnd[]): { degenerate: boolean; unsure: boolean } {
  const { signed } = roots.balance.posed, real: Float64Array[] = [];
  let [degenerate, unsure] = [false, false];
  for (const { kind, sizes, angles } of ends) {
    const cosines = angles.map(Math.cos), odd = kind !== "regular" || sizes.includes(0);
    const x = Float64Array.from(sizes, (size, i) => signed[i] && cosines[i] < 0 ? -size : size);
    const offset = Math.max(
      ...cosines.map((cosine, i) => x[i] === 0 ? 0 : 1 - cosine * Math.sign(x[i])),
    );
    if (offset < BLUR ** 2 && odd) real.push(x);
    const root = (offset < 0.01 || odd) && roots.tryFrom(x);
    degenerate ||= odd;
    unsure ||= !root && odd && offset < BLUR ** 2 && !sizes.includes(0);
  }
  roots.noteMultiplicities((x) => real.filter((end) => relativeGap(x, end) < BLUR).length);
  return { degenerate, unsure };
}

function polynomialsFor({ posed }: Balance, residuals: Expr[]): Polynomial[] | string {
  const [mixed, kept] = [false, true].map((law) =>
    residuals.filter((_, i) => (posed.kinds[i] === "law") === law)
  );
  return polynomialsOf({ mixed, kept }, posed.names);
}

/**
 * The roots at the balance's present values, in rising order.
 *
 * @param limit Gives the point that the model runs to from its initial values.
 * @throws {SolveError} If a constant of the equations is not finite.
 */
export async function findRoots(
  balance: Balance,
  settings: SteadySettings,
  limit?: () => Float64Array | undefined,
): Promise<FoundStates> {
  const { posed: { free, initial, names }, p } = balance, { seed, maxPaths } = settings;
  const residuals = balance.posed.residuals.map(constantFolder((name) => p[free.indexOf(name)]));
  const span = spanOf(residuals, initial), random = createRandom(seed, 100);
  const polynomials = polynomialsFor(balance, residuals);
  let doubt = typeof polynomials === "string" ? polynomials : undefined;
  let roots = new Roots(balance, balance, [...initial].map((x) => Math.abs(x) || 1), random);
  let work = 0, starts = settings.starts ?? Math.ceil(Math.min(500, 1e6 / names.length ** 2));
  if (typeof polynomials !== "string") {
    if (polynomials.some((each) => each.size > 0 && degreeOf(each) === 0)) {
      return { roots: [], work };
    }
    const system = scaledSystem(polynomials), paths = bezoutNumber(polynomials);
    if (polynomials.some(({ size }) => size === 0)) doubt = DEPENDENT;
    else if (paths > maxPaths) {
      doubt = `homotopy would take ${formatNumber(paths)} paths, and "maxPaths" is ${maxPaths}`;
    } else {
      const { ends, complete } = await allRoots(system, settings);
      roots = new Roots(balance, realEquations(system), system.shifts.map(Math.exp), random);
      const { degenerate, unsure } = settle(roots, ends);
      work = paths;
      if (complete && !unsure) starts = degenerate || ends.length < paths ? EXTRA_STARTS : 0;
      else doubt = "rounding made some homotopy paths impossible to follow";
    }
  }
  await search(roots, span, starts, doubt ? settings : { signal: settings.signal });
  const end = doubt || roots.list.some(({ isolated }) => !isolated) ? limit?.() : undefined;
  const reached = end && roots.tryFrom(end, Infinity, true);
  roots.dropEnds();
  // Dependent equations have no isolated root in the complex space, so a continuum is the answer.
  if (doubt === DEPENDENT && roots.list.length > 0 && !roots.list.some((root) => root.isolated)) {
    doubt = undefined;
  }
  const order = (a: Root, b: Root): number => {
    const i = a.x.findIndex((value, i) => Math.abs(value - b.x[i]) > 1e-9 * Math.abs(value));
    return a.x[i] - b.x[i] || 0;
  };
  if (roots.list.length === 0) requireFinite(balance, roots.typical);
  return { roots: [...roots.list].sort(order), doubt, work: work || starts, reached };
}

/** No root is an answer only if the equations can be worked out somewhere. */
function requireFinite(balance: Balance, typical: readonly number[]): void {
  const broken = [1, 1.1e-3, 0.9e3].map((factor) => {
    balance.evaluate(Float64Array.from(typical, (size) => size * factor));
    return balance.residuals.findIndex((value) => !Number.isFinite(value));
  });
  if (broken.includes(-1)) return;
  const name = balance.posed.names[broken[0]];
  throw new SolveError(
    `Cannot find the steady states: the equation for "${name}" is not finite; look for a division by zero`,
  );
}
