/** From a model and the user's options to the equations that a steady state solves. */
import { InputError } from "../../../base/errors.ts";
import type { Warning } from "../../../base/report.ts";
import { quote, suggest } from "../../../base/text.ts";
import { constantFolder } from "../../../expr/evaluate.ts";
import { tokenize } from "../../../expr/tokens.ts";
import { apply, type Expr, namesIn, num, ONE, ref, rewriter, sub } from "../../../expr/tree.ts";
import { inputAt } from "../signals.ts";
import { initialKey } from "../simulation/equations.ts";
import { numberIn } from "../simulation/options.ts";
import { keysOf, outputsOf, readOutput, suggestKey } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import { canonicalName, missingValues, numericValues, valueExprs } from "../values.ts";
import { type Fluxes, fluxesOf } from "./fluxes.ts";
import { lawEquations } from "./laws.ts";
import type { SteadySettings } from "./options.ts";

/** Equations in the unknowns and the free parameters alone. */
export interface SteadyProblem {
  /** The model's, with the parameters that only a constraint has. */
  system: System;
  /** The states, and then the algebraics. */
  names: string[];
  /** The parameters, or initial values such as `A(0)`, that are left as names. */
  free: string[];
  /** One for each unknown: its rate of change, a conservation law, or an implicit equation. */
  residuals: Expr[];
  fluxes: Fluxes;
  kinds: ("rate" | "law" | "implicit")[];
  outputs: { name: string; expr: Expr; unit?: string; species: boolean }[];
  /** Each unknown's initial value; NaN where that is not a number. */
  initial: Float64Array;
  signed: boolean[];
  warnings: Warning[];
}

/** The work is dense, and grows with the cube of this. */
const MAX_UNKNOWNS = 500;

/** The system with a parameter for each name that a constraint has and the caller gives values. */
function withTotals(system: System, settings: SteadySettings, free: readonly string[]): System {
  const valued = [...Object.keys(settings.parameters ?? {}), ...free];
  const words = settings.constraints.flatMap((text) =>
    tokenize({ text, action: `read ${quote(text)}` }).map((token) => token.text)
  );
  const added = [...new Set(words)].filter((name) =>
    valued.includes(name) && !outputsOf(system).has(name)
  );
  if (added.length === 0) return system;
  return { ...system, parameters: [...system.parameters, ...added.map((name) => ({ name }))] };
}

function constraintOf(system: System, text: string): Expr {
  const sides = text.split(/==|[=~]/), action = `use the constraint ${quote(text)}`;
  if (sides.length !== 2) {
    throw new InputError(`Cannot ${action}: expected a total, as in "X + Y = 2"`, {
      key: "constraints",
    });
  }
  const [left, right] = sides.map((side) => readOutput(system, side.trim(), action).expr);
  return sub(left, right);
}

function timeWarnings({ events, doses, steps, inputs }: System, held: boolean): Warning[] {
  return [
    ...events.length + doses.length === 0 ? [] : [{
      code: "events-ignored",
      message: "Steady states are those of the equations alone: events and doses are left out.",
    }],
    ...held || steps.length + inputs.length === 0 ? [] : [{
      code: "final-inputs",
      message: 'Steps and inputs are held at their last values; give "time" to hold them earlier.',
    }],
  ];
}

/**
 * Poses the equations.
 *
 * @param varied The keys that will be given values later, as the user spelt them.
 * @param anyTotal Whether the laws' totals do not matter, as for the stability of a given point.
 * @throws {InputError} If a name is unknown, a value is missing, or the rates depend on time.
 */
export function pose(
  own: System,
  settings: SteadySettings,
  action: string,
  { varied = [], anyTotal = false }: { varied?: readonly string[]; anyTotal?: boolean } = {},
): SteadyProblem {
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`Cannot ${action}: ${cause}`, { key });
  };
  const free = varied.map(canonicalName), system = withTotals(own, settings, free);
  const { states, algebraics, parameters, observables } = system;
  const names = [...states, ...algebraics].map(({ name }) => name);
  if (names.length === 0 || names.length > MAX_UNKNOWNS) {
    refuse("model", `expected from 1 to ${MAX_UNKNOWNS} unknowns, found ${names.length}`);
  }
  for (const [k, key] of free.entries()) {
    if (free.indexOf(key) < k) refuse(key, `${quote(key)} is varied twice`);
    if (keysOf(system).has(key)) continue;
    refuse(key, `the model has no parameter ${quote(key)}${suggestKey(system, key)}`);
  }
  const exprs = valueExprs(system, settings, action);
  const { x: initial } = numericValues(system, settings, action, () => true);
  const time = settings.time === undefined
    ? undefined
    : numberIn(system, system.units?.time, settings.time, { action, key: "time" });
  const meanings = new Map<string, Expr | undefined>([
    ...parameters.map(({ name }, i) => [name, exprs.parameters[i]] as const),
    ...states.map(({ name }, i) => [initialKey(name), exprs.initial[i]] as const),
    ...system.steps.map(({ name, time: from, strict }) =>
      [name, time === undefined ? ONE : apply(strict ? ">" : ">=", num(time), from)] as const
    ),
    ...system.inputs.map((input) => [input.name, num(inputAt(input, time ?? Infinity))] as const),
  ]);
  const fold = constantFolder((name) => name === "t" ? time : undefined);
  const write: (expr: Expr) => Expr = rewriter((node) => {
    const meaning = node.op === "name" && !free.includes(node.name) && meanings.get(node.name);
    return meaning ? write(meaning) : undefined;
  });
  const resolve = (expr: Expr): Expr => fold(write(expr));
  const requireValues = (list: Expr[]): void => {
    const missing = [...namesIn(list)].filter((name) => meanings.has(name) && !free.includes(name));
    if (missing.length > 0) throw missingValues(system, exprs, missing, action);
  };
  const rates = [...states.map(({ rhs }) => rhs), ...algebraics.map((one) => one.residual)]
    .map(resolve);
  requireValues(rates);
  if (namesIn(rates).has("t")) {
    refuse("time", 'the rates depend on t, so nothing stays steady; give "time" to hold t fixed');
  }
  const fluxes = fluxesOf(system, resolve);
  const laws = lawEquations(system, {
    action,
    rows: fluxes.rows,
    resolve,
    constraints: settings.constraints.map((text) => ({
      text,
      residual: resolve(constraintOf(system, text)),
    })),
    initialOf: (i) =>
      free.includes(initialKey(names[i]))
        ? ref(initialKey(names[i]))
        : anyTotal
        ? ONE
        : exprs.initial[i],
  });
  const residuals = rates.map((rate, i) => resolve(laws.get(i) ?? rate));
  const outputs = [
    ...new Set(settings.outputs ?? [...names, ...observables.map((one) => one.name)]),
  ]
    .map((name) => ({ name, ...readOutput(system, name) }))
    .map((output) => ({ ...output, expr: resolve(output.expr) }))
    .filter(({ name, expr }) =>
      !namesIn(expr).has("t") ||
      (settings.outputs && refuse("outputs", `${quote(name)} depends on t; give "time"`))
    );
  requireValues([...residuals, ...outputs.map(({ expr }) => expr)]);
  const used = namesIn(residuals), idle = free.find((key) => !used.has(key));
  if (idle !== undefined) refuse(idle, `${quote(idle)} has no effect on the steady states`);
  const signed = settings.signed?.map(canonicalName);
  const stranger = signed?.find((name) => !names.includes(name));
  if (stranger !== undefined) {
    refuse("signed", `the model has no unknown ${quote(stranger)}${suggest(stranger, names)}`);
  }
  return {
    ...{ system, names, free, residuals, fluxes, outputs, initial },
    kinds: names.map((_, i) => i >= states.length ? "implicit" : laws.has(i) ? "law" : "rate"),
    signed: names.map((name, i) => signed?.includes(name) ?? initial[i] < 0),
    warnings: timeWarnings(system, time !== undefined),
  };
}
