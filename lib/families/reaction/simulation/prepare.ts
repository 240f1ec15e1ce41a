/** Turns what a user gives, values and expressions, into what a simulator takes. */
import { InputError } from "../../../base/errors.ts";
import { quote, suggest } from "../../../base/text.ts";
import { gradientOf } from "../../../expr/differentiate.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import { parseExpression } from "../../../expr/parse.ts";
import {
  add,
  apply,
  type Expr,
  mul,
  namesIn,
  num,
  ONE,
  ref,
  rewriter,
  sumOf,
} from "../../../expr/tree.ts";
import { conversionOf, DEFAULT_UNITS, inBaseUnits } from "../base_units.ts";
import { measureOf, sizeless } from "../compartments.ts";
import { dialectFor } from "../language/dialect.ts";
import { aspectIn, aspectName, derivativeIn, quantityIn } from "../language/statements.ts";
import type { Named, Residence, System } from "../system.ts";
import {
  canonicalName,
  missingValues,
  type ModelValues,
  numericValues,
  valueExprs,
} from "../values.ts";
import { initialKey } from "./equations.ts";

/** A system with a caller's values: the numbers beside it, and any expressions written into it. */
export interface Prepared {
  system: System;
  values: Map<string, number>;
}

const KEYED = new WeakMap<System, Map<string, Named>>();

/** All that a run can be given a value for, by key: a parameter's name, or `A(0)`. */
export function keysOf(system: System): Map<string, Named> {
  if (!KEYED.has(system)) {
    const initial = system.states.map((state) => [initialKey(state.name), state] as const);
    const parameters = system.parameters.map((parameter) => [parameter.name, parameter] as const);
    KEYED.set(system, new Map<string, Named>([...parameters, ...initial]));
  }
  return KEYED.get(system)!;
}

/** The end of a message about a key that is not one of a system's. */
export function suggestKey(system: System, key: string): string {
  const keys = keysOf(system);
  const state = [key, key.replace(/_?[0₀]$/, "")].find((name) => keys.has(initialKey(name)));
  return state === undefined
    ? suggest(key, keys.keys())
    : `; write ${quote(initialKey(state))} for its initial value`;
}

/**
 * Applies a caller's values to a system.
 *
 * @param action What is being done, to follow "Cannot".
 * @param varying The keys that each run gives a value.
 * @throws {InputError} If a name is unknown, or a value is missing or wrong.
 */
export function prepare(
  system: System,
  given: ModelValues,
  action: string,
  varying: readonly string[] = [],
): Prepared {
  const exprs = valueExprs(system, given, action);
  const { states, algebraics, parameters } = system;
  const values = new Map<string, number>();
  let rewritten = false;
  const take = <Item extends Named>(
    items: Item[],
    list: (Expr | undefined)[],
    keyOf: (name: string) => string,
    required = true,
  ): Item[] => {
    const missing = items.filter(({ name }, i) => !list[i] && !varying.includes(keyOf(name)));
    if (required && missing.length > 0) {
      throw missingValues(system, exprs, missing.map(({ name }) => name), action);
    }
    return items.map((item, i) => {
      const value = list[i];
      if (value?.op === "number") values.set(keyOf(item.name), value.value);
      if (value === item.value || value?.op === "number") return item;
      rewritten = true;
      return { ...item, value };
    });
  };
  const parts = {
    parameters: take(parameters, exprs.parameters, (name) => name),
    states: take(states, exprs.initial, initialKey),
    algebraics: take(algebraics, exprs.initial.slice(states.length), initialKey, false),
  };
  // This finds the values that depend on themselves, or are not finite.
  if (values.size < parameters.length + states.length + algebraics.length) {
    numericValues(system, given, action, () => varying.length > 0);
  }
  return { system: rewritten ? { ...system, ...parts } : system, values };
}

/** The number that each key has, with `values` in the place of the defaults; NaN where it has none. */
export function numbersOf(
  system: System,
  values: ReadonlyMap<string, number>,
): Map<string, number> {
  const keys = keysOf(system), numbers = new Map(values);
  const numberOf = (key: string): number => {
    const { value } = keys.get(key)!;
    if (!numbers.has(key)) numbers.set(key, value ? evaluate(value, numberOf) : NaN);
    return numbers.get(key)!;
  };
  for (const key of keys.keys()) numberOf(key);
  return numbers;
}

/** An expression in the names of a system, and its unit if it is one name and that has one. */
export interface Output {
  expr: Expr;
  unit?: string;
  /** Whether it is a species itself. */
  species: boolean;
  residence?: Residence;
}

const NAMED = new WeakMap<System, Map<string, Output>>();

/** Each name that an expression may use, as an output. */
export function outputsOf(system: System): Map<string, Output> {
  if (!NAMED.has(system)) {
    const { states, algebraics, observables, inputs, parameters, units } = system;
    const all: (Named & { expr?: Expr; kind?: string })[] = [
      ...[states, algebraics, observables, inputs, parameters].flat(),
      ...system.reactions.flatMap(({ label, law }) => label ? [{ name: label, expr: law }] : []),
      { name: "t", unit: units?.time },
    ];
    NAMED.set(
      system,
      new Map(all.map(({ name, unit, kind, residence, expr = ref(name) }) => {
        return [name, { expr, unit, species: kind === "species", residence }];
      })),
    );
  }
  return NAMED.get(system)!;
}

/** The rate at which a state changes, or a concentration whose amount is a state. */
export function slopeOf(
  { states, parameters, steps, observables }: System,
  name: string,
): Expr | undefined {
  const rates = new Map(states.map((state) => [state.name, state.rhs]));
  if (!rates.has(aspectName("amount", name))) return rates.get(name);
  const { expr } = observables.find((each) => each.name === name)!;
  const still = new Set([...parameters, ...steps].map((each) => each.name));
  const moving = [...namesIn(expr)].filter((each) => !still.has(each));
  rates.set("t", ONE);
  if (!moving.every((each) => rates.has(each))) return undefined;
  return sumOf([...gradientOf(moving)(expr)].map(([by, slope]) => mul(slope, rates.get(by)!)));
}

/**
 * Reads an expression of a model's names. `D(A)` is the rate at which a state changes.
 *
 * @throws {InputError} If it does not parse, or names something that the model lacks.
 */
export function readOutput(
  system: System,
  text: string,
  action = `evaluate ${quote(text)}`,
): Output {
  const outputs = outputsOf(system), units = system.units ?? DEFAULT_UNITS;
  const whole = outputs.get(canonicalName(text));
  if (whole) return whole;
  const parsed = parseExpression(text, { action, ...dialectFor({ text, action }) });
  const bare = parsed.op === "list" && parsed.args.length === 1 ? parsed.args[0] : parsed;
  if (bare.op === "name" && outputs.has(bare.name)) return outputs.get(bare.name)!;
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot ${action}: ${cause}`);
  };
  const expr = rewriter((node) => {
    // Chemists write a concentration in brackets.
    if (node.op === "list" && node.args.length === 1) return apply("+", node.args[0]);
    if (node.op === "list" || node.op === "tuple") refuse("expected one value, found a list");
    if (node.op !== "name") return undefined;
    const [quantity, of] = [quantityIn(node.name), derivativeIn(node.name)];
    if (quantity !== undefined) return num(inBaseUnits(quantity, units));
    if (of !== undefined) {
      return slopeOf(system, of) ?? refuse(`${quote(of)} has no differential equation`);
    }
    const outer = outputs.has(node.name) ? undefined : aspectIn(node.name);
    if (outer?.aspect === "amount" || outer?.aspect === "concentration") {
      const { aspect, of } = outer;
      const { expr: value, residence, species } = outputs.get(of) ??
        refuse(`the model has no ${quote(of)}${suggest(of, outputs.keys())}`);
      const reactor = system.volumeOf.get(of);
      // A compartment or a parameter is the same either way.
      if (!species && !residence && reactor === undefined) return value;
      const size = reactor === undefined ? residence?.compartment?.size : ref(reactor);
      return measureOf(aspect, { value, amount: residence?.amount ?? false, size }) ??
        refuse(sizeless(aspect, of));
    }
    const output = outputs.get(node.name) ??
      refuse(`the model has no ${quote(node.name)}${suggest(node.name, outputs.keys())}`);
    // A parameter is kept in the unit that it declares.
    if (!output.unit || !keysOf(system).has(node.name)) return output.expr;
    const { factor, offset } = conversionOf(output.unit, units);
    return add(mul(num(factor), node), num(offset));
  })(bare);
  return { expr, species: false };
}
