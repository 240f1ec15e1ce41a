/** What a reaction model makes of a table's columns and of a run's conditions. */
import { InputError } from "../../../base/errors.ts";
import type { ColumnUse, Vocabulary } from "../../../data/runs/column.ts";
import type { Heading } from "../../../data/runs/heading.ts";
import type { RunCondition } from "../../../data/runs/stated_conditions.ts";
import { isTimeUnit } from "../../../data/tables/header.ts";
import { isUnitLike, nameAmong } from "../../runs/conditions.ts";
import { initialKey } from "../simulation/equations.ts";
import { keysOf, outputsOf, readOutput } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import { canonicalName } from "../values.ts";

/** The ways to write an initial value: `A(0)`, `[A]0`, `A0`, `A_0`, `initial A`, `cA0`. */
const INITIAL = [
  /^\[?(.+?)\]? ?(?:\(0\)|_?[0₀]|[ _]init(?:ial)?)$/,
  /^[Ii]nit(?:ial)?[ _]\[?(.+?)\]?$/,
  /^[Cc]_?(.+?),?_?[0₀]$/,
];

/** The key of the value that a condition sets: a parameter's name, or `A(0)`. */
export function keyOfCondition(
  system: System,
  condition: Omit<RunCondition, "value">,
): string | undefined {
  const keys = keysOf(system);
  const name = canonicalName(condition.name);
  if (keys.has(name)) return name;
  if (outputsOf(system).has(name) && !isUnitLike(condition.unit, "Pa")) return undefined;
  const initial = INITIAL.flatMap((pattern) => pattern.exec(name)?.[1] ?? []).map(initialKey);
  return initial.find((key) => keys.has(key)) ?? nameAmong(new Set(keys.keys()), condition);
}

/** Whether a text is a name of the model, or an expression of some. */
function isOutput(system: System, text: string): boolean {
  if (text === "") return false;
  try {
    return readOutput(system, text, "").expr.op !== "number";
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function useOf(system: System, heading: Heading): ColumnUse | undefined {
  const { name, subject, unit, spread } = heading;
  if (name === "t") return undefined;
  if (system.inputs.some((input) => input.name === name)) return "foreign";
  if (name === "T" && isTimeUnit(unit)) return undefined;
  if (keyOfCondition(system, heading)) return "condition";
  // A product is often called P, and so is the pressure.
  if (name === "P" && isUnitLike(unit, "Pa") && outputsOf(system).get(name)?.species) {
    return "condition";
  }
  if (isOutput(system, name)) return "measured";
  return !spread && subject !== name && isOutput(system, subject) ? "measured" : undefined;
}

const KNOWN = new WeakMap<System, Vocabulary>();

/** Species, observables and expressions are measured; parameters and initial values are conditions. */
export function vocabularyOfSystem(system: System): Vocabulary {
  if (!KNOWN.has(system)) {
    const response = system.states.length === 1 ? system.states[0].name : undefined;
    KNOWN.set(system, { axis: "t", response, useOf: (heading) => useOf(system, heading) });
  }
  return KNOWN.get(system)!;
}

/** The state whose initial value a condition's name stands for, if any. */
export function initialNamed(system: System, name: string): string | undefined {
  const key = keyOfCondition(system, { name, unit: "" });
  return system.states.find((state) => initialKey(state.name) === key)?.name;
}
