/** What a model's structure says about a value that is to be fitted. */
import type { Warning } from "../../../base/report.ts";
import { toText } from "../../../expr/print.ts";
import { type Expr, namesIn } from "../../../expr/tree.ts";
import { findUnit } from "../../../expr/units.ts";
import type { Parameter } from "../../../fit/model.ts";
import { DEFAULT_UNITS, unitText } from "../base_units.ts";
import { isPureNumber } from "../dimensions.ts";
import { keysOf } from "../simulation/prepare.ts";
import type { Reaction, State, System, SystemParameter as ModelParameter } from "../system.ts";
import type { DataUnits } from "./data_units.ts";

/** The names that a rate is only meaningful for when they are positive: `k`, or `K` in S/(K + S). */
function positiveIn(expr: Expr, dividing = false): string[] {
  if (expr.op === "name") return [expr.name];
  if (expr.op === "*") return expr.args.flatMap((arg) => positiveIn(arg, dividing));
  if (expr.op === "/") return expr.args.flatMap((arg, i) => positiveIn(arg, dividing || i === 1));
  if (expr.op === "^") return expr.args[0].op === "name" ? positiveIn(expr.args[0]) : [];
  const plain = expr.op === "+" && dividing && expr.args.every(({ op }) => op !== "neg");
  return plain ? expr.args.flatMap((arg) => positiveIn(arg, true)) : [];
}

const isName = (expr: Expr, name: string): boolean => expr.op === "name" && expr.name === name;

/** Whether a rate is a name, alone or times factors without a unit such as Arrhenius's. */
function hasUnitOf(rate: Expr, name: string): boolean {
  if (rate.op !== "*") return isName(rate, name);
  const [factor, ...more] = rate.args.filter((arg) => !isPureNumber(arg));
  return factor !== undefined && more.length === 0 && hasUnitOf(factor, name);
}

/** The unit of a mass-action constant, from the units that the data brought. */
function constantUnit({ substrates, asIs }: Reaction, { time, concentration }: DataUnits): string {
  const order = asIs ? 0 : substrates.reduce(
    (total, { coefficient }) => total + (coefficient.op === "number" ? coefficient.value : NaN),
    0,
  );
  if (time === undefined || Number.isNaN(order)) return "";
  if (order === 1) return `1/${time}`;
  const molar = concentration !== undefined && findUnit(concentration)?.dimension[3] === 1;
  return molar
    ? unitText([0, 0, 1 - order, 0, -1, 0], { ...DEFAULT_UNITS, time, concentration })
    : "";
}

/** The engine's parameter for one of a system's keys, in a run over `span`. */
export function describeKey(
  system: System,
  key: string,
  start: number | undefined,
  span: readonly [number, number],
  units: DataUnits,
): Parameter {
  const named = keysOf(system).get(key) as Partial<State> & ModelParameter;
  const { name, description, bounds, kind } = named;
  const known = (guess: string | undefined): string =>
    named.unit ?? (system.units ? "" : guess ?? "");
  const open = { name: key, start, min: -Infinity, max: Infinity, shared: true };
  if (kind) {
    const initial = { ...open, label: `initial ${description ?? name}`, shared: false };
    return kind === "species"
      ? { ...initial, unit: known(units.concentration), min: 0, limits: [0, Infinity] }
      : { ...initial, unit: known("") };
  }
  const declared = bounds && { min: bounds[0], max: bounds[1] };
  const times = [
    ...[...system.steps, ...system.doses].map(({ time }) => time),
    ...system.breaks,
    ...system.events.flatMap(({ trigger }) => trigger.kind === "times" ? trigger.times : []),
  ];
  if (times.some((time) => isName(time, name))) {
    const [min, max] = span, label = description ?? "switching time";
    const range = bounds ? undefined : span, unit = known(units.time);
    return { ...open, label, unit, min, max, range, log: false, shared: false, ...declared };
  }
  const own = system.reactions.filter(({ rate }) => hasUnitOf(rate, name));
  const guesses = new Set(own.map((reaction) => constantUnit(reaction, units)));
  const positive = system.reactions.some(({ rate }) => positiveIn(rate).includes(name));
  return {
    ...open,
    label: description ?? (own.length > 0 ? "rate constant" : ""),
    unit: known(guesses.size === 1 ? [...guesses][0] : ""),
    ...positive && !(start! < 0) && { min: 0 },
    ...declared,
  };
}

/** A note on each fitted constant whose law is divided by a factorial, unless the model asks for it. */
export function factorWarnings(system: System, fitted: ReadonlySet<string>): Warning[] {
  if (system.combinatoric.stated) return [];
  const laws = system.reactions
    .filter(({ factor, rate }) =>
      factor !== 1 && [...namesIn(rate)].some((name) => fitted.has(name))
    )
    .map(({ text, law }) => `"${text}" runs at ${toText(law)}`);
  if (laws.length === 0) return [];
  const message = `The reaction ${laws.slice(0, 5).join("; ")}${laws.length > 5 ? "; ..." : ""}. ` +
    'For constants without that divisor, as in textbook rate laws, add "@combinatoric_ratelaws ' +
    'false" to the model; "true" keeps it and ends this note.';
  return [{ code: "combinatoric-factor", message }];
}
