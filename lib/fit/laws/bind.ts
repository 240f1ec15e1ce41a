/** Turns a block whose parameters follow laws into one whose parameters are the laws' constants. */
import { SolveError } from "../../base/errors.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { compile, type Kernel, type SlotLayout } from "../../expr/compile.ts";
import { sparseJacobian } from "../../expr/differentiate.ts";
import { toText } from "../../expr/print.ts";
import { type Expr, ref, rewriter } from "../../expr/tree.ts";
import type { Block, Derived, LawBinding, Parameter, Predictor, ProjectedBlock } from "../model.ts";
import type { Condition } from "../result/result.ts";
import { expandLaws, type Law } from "./law.ts";
import { variablesIn, variablesOf } from "./variables.ts";

/** Computes a block's inner values, and their derivatives by its outer ones. */
interface Chain {
  values: Kernel;
  slopes: Kernel;
  /** For each derivative that exists, its inner and its outer position. */
  entries: { row: number; column: number }[];
}

/** Compiled chains by their expressions. Runs differ only in their conditions, so they share one. */
export type ChainCache = Map<string, Chain>;

function chainOf(exprs: Expr[], layout: SlotLayout, cache: ChainCache): Chain {
  const key = `${layout.x.length} ${exprs.map(toText)}`;
  if (!cache.has(key)) {
    const entries = sparseJacobian(exprs, layout.x);
    const slopes = compile(entries.map(({ expr }) => expr), layout);
    cache.set(key, { values: compile(exprs, layout), slopes, entries });
  }
  return cache.get(key)!;
}

/** The parameters and conditions that a block's laws read, and the way from them to the model's values. */
class Binding implements LawBinding {
  /** The model's parameters that follow no law, and then the laws' constants. */
  readonly parameters: Parameter[];
  /** The inner positions of the parameters that follow a law. */
  readonly governed: number[] = [];
  readonly #variables: { name: string; experiment: number; value: number }[] = [];
  readonly #conditions: Float64Array;
  readonly #chain: Chain;
  readonly #values: Float64Array;
  readonly #slopes: Float64Array;

  /** @param first The position of the block's first experiment among all. */
  constructor(
    readonly inner: Block,
    laws: readonly Law[],
    listed: ReadonlySet<string>,
    first: number,
    cache: ChainCache,
  ) {
    const runs = variablesIn({ blocks: [inner] });
    const expanded = runs.map((_, e) =>
      expandLaws(
        new Map(
          laws.filter(({ experiments }) => experiments.includes(first + e)).map((
            law,
          ) => [law.parameter.name, law.expr]),
        ),
      )
    );
    this.parameters = inner.parameters.filter(({ name, experiment = 0 }) =>
      !expanded[experiment].has(name)
    );
    const constants = new Map(
      laws.flatMap((law) => law.constants.map((constant) => [constant.name, constant])),
    );
    const slotOf = (name: string, e: number): Expr => {
      const k = this.parameters.findIndex((one) =>
        one.name === name && (one.experiment ?? 0) === e
      );
      if (k >= 0) return ref(`x${k}`);
      if (constants.has(name) || listed.has(name)) {
        const open = { name, label: "", unit: "", min: -Infinity, max: Infinity, shared: true };
        return ref(
          `x${this.parameters.push({ ...constants.get(name) ?? open, experiment: e }) - 1}`,
        );
      }
      return ref(
        `p${this.#variables.push({ name, experiment: e, value: runs[e].get(name)!.value }) - 1}`,
      );
    };
    const exprs = inner.parameters.map(({ name, experiment = 0 }, k) => {
      const law = expanded[experiment].get(name);
      if (law) this.governed.push(k);
      return rewriter((node) => node.op === "name" ? slotOf(node.name, experiment) : undefined)(
        law ?? ref(name),
      );
    });
    const layout = {
      x: this.parameters.map((_, k) => `x${k}`),
      p: this.#variables.map((_, k) => `p${k}`),
    };
    this.#chain = chainOf(exprs, layout, cache);
    this.#conditions = new Float64Array(this.#variables.map(({ value }) => value));
    this.#values = new Float64Array(exprs.length);
    this.#slopes = new Float64Array(this.#chain.entries.length);
  }

  innerValues(values: Float64Array, conditions?: Record<string, Condition>): Float64Array {
    const other = conditions && variablesOf(conditions);
    const own = other
      ? new Float64Array(this.#variables.map(({ name, value }) => other.get(name)?.value ?? value))
      : this.#conditions;
    const out = new Float64Array(this.#values.length);
    this.#chain.values(0, values, own, out);
    return out;
  }

  /**
   * The inner values, in storage that the next call overwrites.
   *
   * @throws {SolveError} If a law gives a value that its parameter cannot have.
   */
  apply(values: Float64Array): Float64Array {
    const out = this.#values;
    this.#chain.values(0, values, this.#conditions, out);
    for (const k of this.governed) {
      const { name, limits, cap = Infinity } = this.inner.parameters[k];
      const isPossible = Number.isFinite(out[k]) && out[k] <= cap &&
        (!limits || (out[k] >= limits[0] && out[k] <= limits[1]));
      if (!isPossible) {
        throw new SolveError(
          `the law of ${quote(name)} gives ${formatNumber(out[k])}, which it cannot be`,
        );
      }
    }
    return out;
  }

  /** The derivatives of the inner values by the wanted outer ones, and which inner ones those move. */
  slopesAt(
    values: Float64Array,
    wanted: Uint8Array,
  ): { entries: { row: number; column: number; slope: number }[]; moved: Uint8Array } {
    this.#chain.slopes(0, values, this.#conditions, this.#slopes);
    const entries = this.#chain.entries.map(({ row, column }, e) => ({
      row,
      column,
      slope: this.#slopes[e],
    }))
      .filter(({ column }) => wanted[column]);
    const moved = new Uint8Array(this.#values.length);
    for (const { row } of entries) moved[row] = 1;
    return { entries, moved };
  }

  /** A predictor of the inner values as one of the outer. */
  predictor(inner: Predictor): Predictor {
    let slopes = new Float64Array();
    return {
      predict: (values, out) => inner.predict(this.apply(values), out),
      differentiate: inner.differentiate && ((values, wanted, out, jacobian) => {
        const { entries, moved } = this.slopesAt(values, wanted), size = out.length;
        if (slopes.length === 0) slopes = new Float64Array(size * moved.length);
        inner.differentiate!(this.apply(values), moved, out, slopes);
        jacobian.fill(0);
        for (const { row, column, slope } of entries) {
          for (let i = 0; i < size; i++) {
            jacobian[column * size + i] += slope * slopes[row * size + i];
          }
        }
      }),
    };
  }

  around(other: ProjectedBlock): ProjectedBlock {
    return boundProjected(other, this);
  }

  /** The block's own derived quantities, and the values that its laws give. */
  derived(): Derived {
    const { derived, parameters } = this.inner;
    const governed = this.governed.map((k) => {
      const { name, label, unit, experiment } = parameters[k];
      return { name, label, unit, experiment, followsLaw: true };
    });
    return {
      quantities: [...governed, ...derived?.quantities ?? []],
      compute: (values) => {
        const inner = this.innerValues(values);
        return [...this.governed.map((k) => inner[k]), ...derived?.compute(inner) ?? []];
      },
    };
  }
}

function boundProjected(inner: ProjectedBlock, binding: Binding): ProjectedBlock {
  const { kind, experiments, points, weighted } = inner, size = inner.parameters.length;
  return {
    ...{ kind, experiments, points, weighted },
    parameters: binding.parameters,
    derived: binding.derived(),
    underLaws: binding,
    cost: (values) => inner.cost(binding.apply(values)),
    linearize(values, wanted, hessian, gradient): number {
      const { entries, moved } = binding.slopesAt(values, wanted);
      const [curvature, pull] = [new Float64Array(size * size), new Float64Array(size)];
      const cost = inner.linearize(binding.apply(values), moved, curvature, pull);
      for (const a of entries) {
        gradient[a.column] += a.slope * pull[a.row];
        for (const b of entries) {
          hessian[a.column * values.length + b.column] += a.slope * b.slope *
            curvature[a.row * size + b.row];
        }
      }
      return cost;
    },
    describe: (values) => inner.describe(binding.innerValues(values)),
    curves: inner.curves &&
      (() =>
        inner.curves!().map((own) => ({ ...own, predictor: binding.predictor(own.predictor) }))),
    resample: (values, random) =>
      boundProjected(inner.resample(binding.innerValues(values), random), binding),
  };
}

/**
 * A block under some laws.
 *
 * @param listed The names that the fit's `parameters` list.
 * @param first The position of the block's first experiment among all.
 */
export function bindLaws(
  inner: Block,
  laws: readonly Law[],
  listed: ReadonlySet<string>,
  first: number,
  cache: ChainCache,
): Block {
  const binding = new Binding(inner, laws, listed, first, cache);
  if (inner.kind === "projected") return boundProjected(inner, binding);
  const { curves } = inner;
  return {
    ...inner,
    ...binding.predictor(inner),
    parameters: binding.parameters,
    derived: binding.derived(),
    underLaws: binding,
    tidy: undefined,
    curves: curves && { ...curves, at: (x) => binding.predictor(curves.at(x)) },
  };
}
