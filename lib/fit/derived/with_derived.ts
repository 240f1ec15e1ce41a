/** Adds the user's own derived quantities to a problem: expressions of its parameters and curves. */
import { InputError, SolveError } from "../../base/errors.ts";
import { forKey } from "../../base/for_key.ts";
import { quote, suggest } from "../../base/text.ts";
import { namesIn } from "../../expr/tree.ts";
import { evaluate } from "../../expr/evaluate.ts";
import type { Callable } from "../../expr/functions.ts";
import { parseExpression } from "../../expr/parse.ts";
import { toText } from "../../expr/print.ts";
import { type Expr, ref } from "../../expr/tree.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { variablesOf } from "../laws/variables.ts";
import {
  type Block,
  type Derived,
  experimentsOf,
  type Problem,
  type ProjectedBlock,
  type SeriesBlock,
} from "../model.ts";
import { CURVE_MEASURES, type CurveMeasure, type MeasuredCurve } from "./curve_measures.ts";

/** A quantity that is asked for. Without a unit, it has that of the name or the measure that it is. */
export interface WantedQuantity {
  name: string;
  label: string;
  unit?: string;
  text: string;
}

/** A call of a curve's measure, which stands in an expression under a name of its own. */
interface MeasureCall {
  measure: CurveMeasure;
  curve: string;
  args: Expr[];
}

interface Parsed extends WantedQuantity {
  expr: Expr;
  /** Those within others' arguments come first. */
  calls: Map<string, MeasureCall>;
}

function parse(wanted: WantedQuantity): Parsed {
  const calls = new Map<string, MeasureCall>();
  const functions = new Map(
    Object.entries(CURVE_MEASURES).map(([name, measure]): [string, Callable] => [name, {
      takes: ["curve", ...measure.takes],
      optional: measure.optional,
      build([curve, ...args]): Expr {
        if (curve.op !== "name") {
          throw new InputError(`${name}(...) takes the name of a curve first`);
        }
        const key = `${name}(${[curve, ...args].map(toText).join(", ")})`;
        calls.set(key, { measure, curve: curve.name, args });
        return ref(key);
      },
    }]),
  );
  const expr = forKey(
    "fit",
    `derived.${wanted.name}`,
    () => parseExpression(wanted.text, { functions }),
  );
  return { ...wanted, expr, calls };
}

/** The position of a block's curve. The first is also `y`, and what the block measures. */
function curveNamed(block: Block, name: string): number {
  if (block.kind !== "series" || !block.curves) return -1;
  const { names } = block.curves, own = names.findIndex((curve) => curve.name === name);
  const first = ["y", block.experiment.quantity, names[0].name].map((text) => text.toLowerCase());
  return own < 0 && first.includes(name.toLowerCase()) ? 0 : own;
}

function measuredCurve(
  { curves, series }: SeriesBlock,
  c: number,
  values: Float64Array,
): MeasuredCurve {
  const [first, to] = extent(series.flatMap(({ x }) => extent(x)));
  const valuesAt = (x: number[]): Float64Array => {
    const all = new Float64Array(x.length * curves!.names.length);
    try {
      curves!.at(x).predict(values, all);
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      all.fill(NaN);
    }
    return all.subarray(c * x.length, (c + 1) * x.length);
  };
  return { from: curves!.from ?? first, to, valuesAt };
}

/** The units of all that an expression may name in one experiment of a block. */
function unitsIn(block: Block, e: number): Map<string, string> {
  const own = [...block.parameters, ...block.derived?.quantities ?? []].filter((
    { experiment = 0 },
  ) => experiment === e);
  const variables = [...variablesOf(experimentsOf(block)[e].conditions)];
  return new Map([
    ...variables.map(([name, { unit }]) => [name, unit] as const),
    ...own.map(({ name, unit }) => [name, unit] as const),
  ]);
}

/** Why one experiment of a block cannot give a quantity, if it cannot. Notes the units of its calls. */
function obstacleTo(
  { expr, calls }: Parsed,
  block: Block,
  units: Map<string, string>,
): string | undefined {
  for (const [key, { measure: { kind }, curve }] of calls) {
    const c = curveNamed(block, curve), { curves, experiment } = block as SeriesBlock;
    if (c < 0) {
      return `there is no curve ${quote(curve)}${
        suggest(curve, curves?.names.map(({ name }) => name) ?? [])
      }`;
    }
    const [place, value] = [experiment.x.unit ?? "", curves!.names[c].unit];
    units.set(key, { place, value, area: place && value && `${value}·${place}` }[kind]);
  }
  const unknown = [...namesIn([expr, ...[...calls.values()].flatMap(({ args }) => args)])].find((
    name,
  ) => !units.has(name));
  return unknown &&
    `${quote(unknown)} is no fitted or fixed parameter and no condition${
      suggest(unknown, units.keys())
    }`;
}

/** The values of the quantities that one experiment of a block can give. */
function evaluatorFor(
  block: Block,
  e: number,
  wanted: Parsed[],
): (values: Float64Array, derived: number[]) => number[] {
  const variables = [...variablesOf(experimentsOf(block)[e].conditions)].map(([name, { value }]) =>
    [name, value] as const
  );
  return (values, derived) => {
    const known = new Map(variables);
    block.parameters.forEach(({ name, experiment = 0 }, k) =>
      experiment === e && known.set(name, values[k])
    );
    block.derived?.quantities.forEach(({ name, experiment = 0 }, k) =>
      experiment === e && known.set(name, derived[k])
    );
    const valueOf = (expr: Expr): number => evaluate(expr, (name) => known.get(name)!);
    return wanted.map(({ name, expr, calls }) => {
      for (const [key, { measure, curve, args }] of calls) {
        const own = measuredCurve(block as SeriesBlock, curveNamed(block, curve), values);
        if (!known.has(key)) known.set(key, measure.of(own, ...args.map(valueOf)));
      }
      return known.set(name, valueOf(expr)).get(name)!;
    });
  };
}

/**
 * The problem with further derived quantities, in each experiment that has what they name. One may
 * name those before it.
 *
 * @throws {InputError} If no experiment can give one, or its name is taken.
 */
export function withDerived(problem: Problem, wanted: readonly WantedQuantity[]): Problem {
  const parsed = wanted.map(parse),
    obstacles = new Map<Parsed, string>(),
    given = new Set<Parsed>();
  const refuse = ({ name }: Parsed, cause: string): never => {
    throw new InputError(`Cannot derive ${quote(name)}: ${cause}`, { key: `derived.${name}` });
  };
  const blocks = problem.blocks.map((block): Block => {
    const quantities = [...block.derived?.quantities ?? []];
    const evaluators = experimentsOf(block).map((_, experiment) => {
      const units = unitsIn(block, experiment);
      const possible = parsed.filter((one) => {
        const { name, label, expr } = one, obstacle = obstacleTo(one, block, units);
        if (units.has(name)) refuse(one, "the fit already has a value of that name");
        if (obstacle) return void obstacles.set(one, obstacle);
        const unit = one.unit ?? (expr.op === "name" ? units.get(expr.name)! : "");
        quantities.push({ name, label, unit, experiment, mayBeShared: true });
        units.set(name, unit);
        return given.add(one);
      });
      return evaluatorFor(block, experiment, possible);
    });
    const compute = (values: Float64Array): number[] => {
      const own = block.derived?.compute(values) ?? [];
      return [...own, ...evaluators.flatMap((evaluator) => evaluator(values, own))];
    };
    const derived = { quantities, compute };
    // A projected block is an object of its family's own class, which must stay one.
    return block.kind === "series" ? { ...block, derived } : withOwnDerived(block, derived);
  });
  for (const one of parsed) if (!given.has(one)) refuse(one, obstacles.get(one)!);
  return { ...problem, blocks };
}

function withOwnDerived(block: ProjectedBlock, derived: Derived): ProjectedBlock {
  return new Proxy(block, {
    get(target, key): unknown {
      const value = key === "derived" ? derived : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}
