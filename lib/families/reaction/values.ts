/** A system's initial values and parameters, with a caller's in the place of the model's own. */
import { InputError } from "../../base/errors.ts";
import { forKey } from "../../base/for_key.ts";
import { optionName } from "../../base/message.ts";
import { listOf, nearest, quote, suggest } from "../../base/text.ts";
import { z } from "../../deps/zod.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { elementName, parseExpression } from "../../expr/parse.ts";
import { type Quantity, quantitySchema, splitQuantity, valueIn } from "../../expr/quantity.ts";
import { type Expr, mul, namesIn, num } from "../../expr/tree.ts";
import { findUnit } from "../../expr/units.ts";
import { DEFAULT_UNITS, inBaseUnits } from "./base_units.ts";
import { aspectName } from "./language/statements.ts";
import { initialKey, type Named, type System } from "./system.ts";

/** Values that take the place of a model's own. */
export interface ModelValues {
  /** Initial values: numbers, numbers with units (`"2 mM"`), or expressions of parameters. */
  initial?: Record<string, Quantity>;
  /** Parameters' values, in the same forms. */
  parameters?: Record<string, Quantity>;
}

const valuesSchema = z.record(z.string(), quantitySchema).optional();

/** The schema's keys for {@link ModelValues}, to spread into a larger one. */
export const modelValuesShape = { initial: valuesSchema, parameters: valuesSchema };

/** A name as the model spells it: `nucleus.X` is `nucleus₊X`, and `X[1]` is `X_1`. */
export function canonicalName(name: string): string {
  return name.replaceAll(".", "₊").replace(
    /^([^[\]]+)\[(\d+(?:, ?\d+)*)\](?=$|\(0\)$)/,
    (_, array, indices) => elementName(array, indices.split(",").map(Number)),
  );
}

/** Whether a text is meant as a number with a unit, as `2 mM` is and `2*A0` is not. */
export function isQuantity(text: string): boolean {
  const [, space, unit] = /^\s*[-+−]?[\d.,]+(?:[eE][-+−]?\d+)?(\s*)(.*)$/s.exec(text) ?? [];
  if (unit === undefined) return false;
  const worded = /^(?:[\p{L}°%(]|1\s*\/|\/\s*\p{L})/u.test(unit);
  return unit === "" ||
    (worded && (findUnit(unit) !== undefined || (space !== "" && unit[0] !== "/")));
}

/** The error for a key that is not a name of the kind that its option sets. */
export function unknownKey(
  action: string,
  option: keyof ModelValues,
  name: string,
  names: Record<keyof ModelValues, string[]>,
): InputError {
  const [other, noun] = option === "initial"
    ? ["parameters", "species or variable"] as const
    : ["initial", "parameter"] as const;
  const hint = names[other].includes(name)
    ? `; set it with ${optionName(other)}`
    : suggest(name, names[option]);
  const key = `${option}.${name}`;
  return new InputError(`Cannot ${action}: the model has no ${noun} ${quote(name)}${hint}`, {
    key,
  });
}

/**
 * A value for one of a system's names, in that name's unit.
 *
 * @throws {InputError} If its unit or a name in it is wrong. The message is a clause.
 */
export function readValue(system: System, target: Named, given: Quantity): Expr {
  if (target.declaredUnit && (typeof given === "number" || !/\p{L}/u.test(given))) {
    const cause = `the model declares it in ${target.declaredUnit} but works in ${target.unit}`;
    throw new InputError(`${cause}; give the value with its unit`);
  }
  if (typeof given === "number") return num(given);
  if (!isQuantity(given)) {
    const expr = parseExpression(given);
    const known = system.parameters.map(({ name }) => name);
    const stranger = [...namesIn(expr)].find((name) => !known.includes(name));
    if (stranger === undefined) return expr;
    throw new InputError(`${quote(stranger)} is not a parameter${suggest(stranger, known)}`);
  }
  const { value, unit } = splitQuantity(given);
  if (unit === "") return num(value);
  if (target.unit !== undefined) return num(valueIn(given, target.unit));
  if (system.units) return num(inBaseUnits(given, system.units));
  const cure = `state them, as in @units time = "${DEFAULT_UNITS.time}"`;
  throw new InputError(`the model has no base units to convert ${quote(unit)} to; ${cure}`);
}

/** The value of each unknown (states, then algebraics) and parameter, where it has one. */
export interface ValueExprs {
  initial: (Expr | undefined)[];
  parameters: (Expr | undefined)[];
}

/** The longest chain of values that depend on each other. */
const MAX_CHAIN = 100;

const positions = new WeakMap<System, Record<keyof ModelValues, Map<string, number>>>();

function listsOf(system: System): Record<keyof ModelValues, Named[]> {
  return { initial: [...system.states, ...system.algebraics], parameters: system.parameters };
}

/**
 * The model's values with some replaced, still as expressions of parameters.
 *
 * @param action What is being done, to follow "Cannot".
 * @throws {InputError} For an unknown name or a wrong unit.
 */
export function valueExprs(system: System, given: ModelValues, action: string): ValueExprs {
  const lists = listsOf(system);
  const index = (named: Named[]): Map<string, number> =>
    new Map(named.map(({ name }, i) => [name, i]));
  if (!positions.has(system)) {
    positions.set(system, { initial: index(lists.initial), parameters: index(lists.parameters) });
  }
  const places = positions.get(system)!;
  const replaced = (option: keyof ModelValues): (Expr | undefined)[] => {
    const exprs = lists[option].map(({ value }) => value);
    for (const [name, value] of Object.entries(given[option] ?? {})) {
      const i = places[option].get(canonicalName(name));
      const amount = places[option].get(aspectName("amount", canonicalName(name)));
      const size = lists[option][amount ?? -1]?.residence?.compartment?.startSize;
      if (size) {
        const species = system.observables.find((each) => each.name === canonicalName(name))!;
        const key = `${option}.${name}`;
        exprs[amount!] = mul(forKey(action, key, () => readValue(system, species, value)), size);
        continue;
      }
      if (i === undefined) {
        const names = {
          initial: [...places.initial.keys()],
          parameters: [...places.parameters.keys()],
        };
        throw unknownKey(action, option, name, names);
      }
      exprs[i] = forKey(
        action,
        `${option}.${name}`,
        () => readValue(system, lists[option][i], value),
      );
    }
    return exprs;
  };
  return { initial: replaced("initial"), parameters: replaced("parameters") };
}

/** The error for names without values. One that is a slip of the pen is near one that has a value. */
export function missingValues(
  system: System,
  { initial, parameters }: ValueExprs,
  missing: string[],
  action: string,
): InputError {
  const lists = listsOf(system);
  const valued = [
    ...lists.parameters.filter((_, i) => parameters[i]),
    ...lists.initial.filter((_, i) => initial[i]),
    ...system.observables,
  ].map(({ name }) => name);
  const [first] = missing;
  const option = lists.parameters.some(({ name }) => name === first) ? "parameters" : "initial";
  // Any two names of one letter are one step apart, which says nothing.
  const near = nearest(
    first,
    valued.filter((name) => first.length > 1 || name.toLowerCase() === first.toLowerCase()),
  );
  const shown = missing.slice(0, 5).map(quote);
  if (missing.length > 5) shown.push(`${missing.length - 5} more`);
  const cause = `${listOf(shown)} ${missing.length > 1 ? "have" : "has"} no value`;
  const cure = `give ${missing.length > 1 ? "each one" : "it one"} under "${option}"`;
  const hint = near === undefined
    ? ""
    : `, or did you mean "${near}"${missing.length > 1 ? ` for ${quote(first)}` : ""}?`;
  return new InputError(`Cannot ${action}: ${cause}; ${cure}${hint}`, {
    key: `${option}.${first}`,
  });
}

/**
 * Every value as a number: `x` for the states and then the algebraics, and `p` for the parameters.
 * An algebraic without a guess starts at 1.
 *
 * @param optional Says which names may be without a value. They get NaN.
 * @throws {InputError} If a value is missing, is not finite, or depends on itself.
 */
export function numericValues(
  system: System,
  given: ModelValues,
  action: string,
  optional: (name: string) => boolean = () => false,
): { x: Float64Array; p: Float64Array } {
  const exprs = valueExprs(system, given, action);
  for (
    const [named, values] of [[system.parameters, exprs.parameters], [
      system.states,
      exprs.initial,
    ]] as const
  ) {
    const missing = named.map(({ name }) => name).filter((name, i) =>
      !values[i] && !optional(name)
    );
    if (missing.length > 0) throw missingValues(system, exprs, missing, action);
  }
  const places = positions.get(system)!;
  const known = new Map<string, number>();
  const open = new Set<string>();
  const valueOf = (name: string, expr: Expr | undefined): number => {
    if (!expr) return NaN;
    if (open.has(name) || open.size > MAX_CHAIN) {
      throw new InputError(
        `Cannot ${action}: the value of ${
          quote(name)
        } depends on itself, or on a chain of more than ${MAX_CHAIN} others`,
      );
    }
    open.add(name);
    const value = expr.op === "number" ? expr.value : evaluate(expr, keyed);
    open.delete(name);
    if (Number.isFinite(value) || optional(name)) return value;
    throw new InputError(
      `Cannot ${action}: expected a finite value for ${quote(name)}, found ${value}`,
    );
  };
  const keyed = (key: string): number => {
    if (!known.has(key)) {
      const option = places.parameters.has(key) ? "parameters" : "initial";
      const name = option === "initial" ? key.slice(0, -initialKey("").length) : key;
      known.set(key, valueOf(name, exprs[option][places[option].get(name)!]));
    }
    return known.get(key)!;
  };
  const p = Float64Array.from(system.parameters, ({ name }) => keyed(name));
  const x = Float64Array.from(
    listsOf(system).initial,
    ({ name }, i) => i >= system.states.length && !exprs.initial[i] ? 1 : keyed(initialKey(name)),
  );
  return { x, p };
}

/** A function that gives the value of an expression of parameters. */
export function parameterReader(system: System, p: Float64Array): (expr: Expr) => number {
  const places = new Map(system.parameters.map(({ name }, i) => [name, i]));
  return (expr) =>
    expr.op === "number" ? expr.value : evaluate(expr, (name) => p[places.get(name)!]);
}

/** Several sets of values as one. The later ones take precedence. */
export function mergedValues(...layers: ModelValues[]): Required<ModelValues> {
  return {
    initial: Object.assign({}, ...layers.map(({ initial }) => initial)),
    parameters: Object.assign({}, ...layers.map(({ parameters }) => parameters)),
  };
}
