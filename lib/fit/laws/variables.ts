/** The numbers that a law or a derived quantity may name, beside parameters. */
import { optionName } from "../../base/message.ts";
import { quote, snakeCase, suggest } from "../../base/text.ts";
import { convert, findUnit, parseUnit, sameDimension } from "../../expr/units.ts";
import { experimentsOf, type Problem } from "../model.ts";
import { refuseParameter } from "../parameters/unknown.ts";
import type { Condition } from "../result/result.ts";

/** The molar gas constant, in J/(mol K). */
export const GAS_CONSTANT = 8.314462618;

const TEMPERATURE = /^(?:T|temp\.?|temperatur[ae]?)$/i;

/** The key of the condition that states a run's temperature with its unit. */
export function temperatureAmong(conditions: Record<string, Condition>): string | undefined {
  return Object.keys(conditions).find((name) => {
    const { unit } = conditions[name];
    const own = TEMPERATURE.test(name) && unit ? findUnit(unit) : undefined;
    return own !== undefined && sameDimension(own, parseUnit("K"));
  });
}

function kelvinIn(conditions: Record<string, Condition>): number | undefined {
  const name = temperatureAmong(conditions);
  if (name === undefined) return undefined;
  return convert(conditions[name].value, parseUnit(conditions[name].unit), parseUnit("K"));
}

/**
 * A run's conditions by their names in either spelling, in the units that results show. Where the
 * conditions give them, it adds the temperature `T` in K, the solvent's density `rho` in kg/m³ and its
 * superficial velocity `u` in m/s.
 */
export function variablesOf(conditions: Record<string, Condition>): Map<string, Condition> {
  const { solventDensity, flowRate, bedDiameter } = conditions;
  const rho = solventDensity?.unit === "g/cm³" ? 1e3 * solventDensity.value : NaN;
  const area = Math.PI * (bedDiameter?.value / 100) ** 2 / 4;
  const all: [string, Condition][] = [
    ["Rgas", { label: "gas constant", value: GAS_CONSTANT, unit: "J/(mol K)" }],
    ["rho", { label: "solvent density", value: rho, unit: "kg/m³" }],
    ["u", {
      label: "superficial velocity",
      value: flowRate?.value / 6e4 / (rho * area),
      unit: "m/s",
    }],
    ...Object.entries(conditions).flatMap(([name, condition]): [string, Condition][] => [
      [snakeCase(name), condition],
      [name, condition],
    ]),
    ["T", { label: "temperature", value: kelvinIn(conditions) ?? NaN, unit: "K" }],
  ];
  return new Map(all.filter(([, { value }]) => Number.isFinite(value)));
}

/** A text that is the same for runs whose values of some variables are the same. */
export function combinationOf(
  variables: ReadonlyMap<string, Condition>,
  names: readonly string[],
): string {
  return names.map((name) => variables.get(name)?.value.toPrecision(9)).join();
}

/** The variables of each experiment of a problem. */
export function variablesIn({ blocks }: Pick<Problem, "blocks">): Map<string, Condition>[] {
  return blocks.flatMap(experimentsOf).map(({ conditions }) => variablesOf(conditions));
}

/** @throws {InputError} About the entry `key` of `parameters`, if some run lacks the variable. */
export function requireVariable(
  key: string,
  name: string,
  runs: readonly ReadonlyMap<string, Condition>[],
  others: Iterable<string> = [],
): void {
  const e = runs.findIndex((variables) => !variables.has(name));
  if (e < 0) return;
  const cures: Record<string, string> = {
    T: "; give it a temperature with its unit",
    rho: "; give it a temperature and a pressure, or a solvent density",
    u: "; give it a flow rate, a bed diameter and the solvent's density",
  };
  const isElsewhere = runs.some((variables) => variables.has(name));
  const hint = cures[name] ??
    (isElsewhere ? "" : suggest(name, new Set([...others, ...runs[e].keys()])));
  const listed = isElsewhere || Object.hasOwn(cures, name)
    ? ""
    : ` and ${optionName("parameters")} does not list it`;
  refuseParameter(key, `experiment ${e + 1} has no condition ${quote(name)}${listed}${hint}`);
}
