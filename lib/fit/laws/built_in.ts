/**
 * The built-in laws. Each is written about the middle of the runs' conditions, where its constants are
 * nearly independent. The constants that papers quote follow from those.
 */
import { formatNumber } from "../../base/text.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { Described, Parameter } from "../model.ts";
import type { Condition } from "../result/result.ts";
import { GAS_CONSTANT } from "./variables.ts";

/** What a built-in law is made from. */
export interface LawRequest {
  /** The parameter that it gives, as its family describes it. */
  parameter: Parameter;
  /** The condition that it is of. */
  variable: string;
  /** Each run's value of a variable. */
  valuesOf(name: string): Condition[];
}

/** A built-in law, written out. */
export interface WrittenLaw {
  text: string;
  constants: Parameter[];
  /** Further constants, each with its expression, and with the name of its logarithm if that is one. */
  quoted: (Described & { text: string; logarithm?: string })[];
}

/** A built-in law. */
interface BuiltInLaw {
  /** The condition that it is of, unless `of` names another. */
  variable: string;
  write(request: LawRequest): WrittenLaw;
}

const rounded = (value: number): number => Number(value.toPrecision(4));

function geometricMean(conditions: Condition[]): number {
  return rounded(Math.exp(sum(conditions.map(({ value }) => Math.log(value))) / conditions.length));
}

/** The temperature at the mean of 1 / T, to a whole degree Celsius. */
function middleTemperature(conditions: Condition[]): number {
  const mean = conditions.length / sum(conditions.map(({ value }) => 1 / value));
  return Number((Math.round(mean - 273.15) + 273.15).toFixed(2));
}

/** The parameter's value in the middle of the conditions. */
function referenceOf(
  { name, label, unit, limits, start, range, likely }: Parameter,
  where: string,
): Parameter {
  const [low, high] = range ?? likely ?? [1, 1];
  return {
    name: `${name}_ref`,
    label: `${label || name} at ${where}`,
    unit,
    min: 0,
    max: limits?.[1] ?? Infinity,
    limits: [0, limits?.[1] ?? Infinity],
    start: start || Math.sqrt(low * high) || 1,
    range: range ?? likely,
    log: true,
    shared: true,
  };
}

/** A constant that may have any sign. The search looks within `range`. */
function slopeOf(about: Described, start: number, range: [number, number]): Parameter {
  return { ...about, min: -Infinity, max: Infinity, start, range, log: false, shared: true };
}

/** The laws, by the names that `law` takes. */
export const BUILT_IN_LAWS: Record<string, BuiltInLaw> = {
  arrhenius: {
    variable: "T",
    write({ parameter, variable: T, valuesOf }): WrittenLaw {
      const { name, unit } = parameter, middle = middleTemperature(valuesOf(T));
      const energy = { name: `${name}_E`, label: `activation energy of ${name}`, unit: "J/mol" };
      return {
        text: `${name}_ref * exp(-${name}_E / ${GAS_CONSTANT} * (1 / ${T} - 1 / ${middle}))`,
        constants: [referenceOf(parameter, `${middle} K`), slopeOf(energy, 3e4, [0, 1.5e5])],
        quoted: [{
          name: `${name}_lnA`,
          label: `logarithm of the pre-exponential factor of ${name}${unit && `, in ${unit}`}`,
          unit: "",
          text: `log(${name}_ref) + ${name}_E / ${GAS_CONSTANT * middle}`,
        }, {
          name: `${name}_A`,
          label: `pre-exponential factor of ${name}`,
          unit,
          text: `${name}_ref * exp(${name}_E / ${GAS_CONSTANT * middle})`,
          logarithm: `${name}_lnA`,
        }],
      };
    },
  },
  // Chrastil's c = ρᵏ·exp(a / T + b) is in g/L, so the solubility c / ρ has the exponent k − 1.
  chrastil: {
    variable: "rho",
    write({ parameter, variable: rho, valuesOf }): WrittenLaw {
      const { name } = parameter,
        density = geometricMean(valuesOf(rho)),
        middle = middleTemperature(valuesOf("T"));
      return {
        text:
          `${name}_ref * (${rho} / ${density})^(${name}_k - 1) * exp(${name}_a * (1 / T - 1 / ${middle}))`,
        constants: [
          referenceOf(parameter, `${density} kg/m³ and ${middle} K`),
          slopeOf({ name: `${name}_k`, label: "Chrastil's association number k", unit: "" }, 6, [
            1,
            14,
          ]),
          slopeOf({ name: `${name}_a`, label: "Chrastil's a", unit: "K" }, -3000, [-9000, 0]),
        ],
        quoted: [{
          name: `${name}_b`,
          label: "Chrastil's b, for c and ρ in g/L",
          unit: "",
          text: `log(${name}_ref) - (${name}_k - 1) * log(${density}) - ${name}_a / ${middle}`,
        }, {
          name: `${name}_H`,
          label: "heat of solvation and vaporisation, −a·R",
          unit: "J/mol",
          text: `-${name}_a * ${GAS_CONSTANT}`,
        }],
      };
    },
  },
  power: {
    variable: "u",
    write({ parameter, variable, valuesOf }): WrittenLaw {
      const { name } = parameter, values = valuesOf(variable), middle = geometricMean(values);
      const exponent = { name: `${name}_n`, label: `exponent of ${variable} in ${name}`, unit: "" };
      return {
        text: `${name}_ref * (${variable} / ${middle})^${name}_n`,
        constants: [
          referenceOf(parameter, `${variable} = ${formatNumber(middle)} ${values[0].unit}`.trim()),
          slopeOf(exponent, 0.5, [-1, 2]),
        ],
        quoted: [],
      };
    },
  },
};
