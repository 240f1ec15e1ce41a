/** The operating conditions of an extraction: their names, units and possible values. */
import { InputError } from "../../base/errors.ts";
import { formatNumber } from "../../base/text.ts";
import type { z } from "../../deps/zod.ts";
import { type Quantity, quantityReadBy, splitQuantity, valueIn } from "../../expr/quantity.ts";
import { convert, findUnit, parseUnit, sameDimension } from "../../expr/units.ts";

/** The operating conditions of an extraction. A model asks only for those that it uses. */
export interface ExtractionConditions<Value = Quantity> {
  /** The extractable share of the solid, in kg/kg. */
  x0: Value;
  /** The mass of solid in the bed, in g. */
  solidMass: Value;
  /** The share of water in that mass. With it, `x0`, yields and S/F are per dry solid. */
  moisture?: Value;
  /** The solvent's mass flow, in g/min; or a volume flow at `flowTemperature` and `flowPressure`. */
  flowRate: Value;
  /** The extract's solubility in the solvent, in kg/kg. */
  solubility: Value;
  /** The solvent's density in the bed, in g/cm³. For CO₂, `temperature` and `pressure` give it. */
  solventDensity: Value;
  /** The bed's temperature, in °C. */
  temperature: Value;
  /** The bed's absolute pressure, in bar. */
  pressure: Value;
  /** The height of the bed, in cm. */
  bedHeight: Value;
  /** The diameter of the bed, in cm. */
  bedDiameter: Value;
  /** The density of the particles themselves, in g/cm³. */
  solidDensity: Value;
  /** The mean diameter of the particles, in cm. */
  particleDiameter: Value;
  /** The bed's void fraction. It is only checked: models take it from the mass and the volume. */
  porosity: Value;
  /** The temperature of the pump or gas meter that measured a volume flow, in °C. */
  flowTemperature: Value;
  /** The absolute pressure there, in bar. */
  flowPressure: Value;
}

/** The name of one operating condition. */
export type ConditionName = keyof ExtractionConditions;

/** All the conditions in SI. One that is not known is NaN. */
export type Bed = Required<ExtractionConditions<number>>;

/** How one condition is shown and asked for. */
export interface ConditionInfo {
  label: string;
  /** The unit of a bare number. */
  unit: string;
  hint: string;
  /** The largest value that is possible, in `unit`, and the likely mistake behind a larger one. */
  most?: [number, string];
}

const PERCENT = 'for a percentage write "6.9%"';
const PER_CUBIC_METRE = 'for kg/m³ write the unit, as in "780 kg/m3"';

/** Every condition, in the order that forms and reports list them. */
export const CONDITIONS: Record<ConditionName, ConditionInfo> = {
  x0: {
    label: "Extractable fraction",
    unit: "kg/kg",
    hint: "total extract per mass of solid",
    most: [1, PERCENT],
  },
  solidMass: { label: "Solid mass", unit: "g", hint: "mass of solid in the bed" },
  moisture: {
    label: "Moisture",
    unit: "kg/kg",
    hint: "water per mass of wet solid; makes yields per dry solid",
    most: [0.99, PERCENT],
  },
  flowRate: { label: "Flow rate", unit: "g/min", hint: "mass flow of solvent" },
  solubility: {
    label: "Solubility",
    unit: "kg/kg",
    hint: "extract per mass of saturated solvent",
    most: [1, 'for g/kg write the unit, as in "3.2 g/kg"'],
  },
  solventDensity: {
    label: "Solvent density",
    unit: "g/cm³",
    hint: "in the bed; or give temperature and pressure",
    most: [3, PER_CUBIC_METRE],
  },
  temperature: { label: "Temperature", unit: "°C", hint: "of the bed" },
  pressure: { label: "Pressure", unit: "bar", hint: "in the bed, absolute" },
  bedHeight: { label: "Bed height", unit: "cm", hint: "height of the packed solid" },
  bedDiameter: { label: "Bed diameter", unit: "cm", hint: "inner diameter of the vessel" },
  solidDensity: {
    label: "Solid density",
    unit: "g/cm³",
    hint: "of the particles, not of the bed",
    most: [23, PER_CUBIC_METRE],
  },
  particleDiameter: { label: "Particle diameter", unit: "cm", hint: "mean size after grinding" },
  porosity: {
    label: "Porosity",
    unit: "",
    hint: "void fraction of the bed; only checked",
    most: [1, PERCENT],
  },
  flowTemperature: {
    label: "Flow measured at temperature",
    unit: "°C",
    hint: "of the pump or gas meter, for a volume flow",
  },
  flowPressure: {
    label: "Flow measured at pressure",
    unit: "bar",
    hint: "of the pump or gas meter, for a volume flow",
  },
};

/** The names of all the conditions. */
export const CONDITION_NAMES = Object.keys(CONDITIONS) as ConditionName[];

const SI = { factor: 1, offset: 0, dimension: [] };
const UNITS = Object.fromEntries(
  CONDITION_NAMES.map((name) => [name, parseUnit(CONDITIONS[name].unit)]),
);
/** No extraction of natural matter runs this hot, but every one runs above this many kelvin. */
const LOOKS_LIKE_KELVIN = 200;

/** An SI value of a condition, in the condition's own unit and without the noise of converting. */
export function inLabUnits(name: ConditionName, value: number): number {
  return Number(convert(value, SI, UNITS[name]).toPrecision(12));
}

/** The volume flow in m³/s that a flow rate stands for, if it is given as one. */
export function volumeFlow(flowRate: Quantity | undefined): number | undefined {
  if (typeof flowRate !== "string") return undefined;
  const unit = findUnit(splitQuantity(flowRate).unit);
  return unit && sameDimension(unit, parseUnit("m3/s")) ? valueIn(flowRate, "m3/s") : undefined;
}

/** Units that labs use and that cannot be converted as they stand, with what to write instead. */
const CURES: [ConditionName[], RegExp, string][] = [
  [
    ["flowRate"],
    /^(?:N ?m?[Ll]|N ?m[3³]|[Ss](?:[Ll][Pp]?[Mm]|[Cc][Cc][Mm]|[Cc][Ff][HhMm]))(?!\p{L})/u,
    'write a normal or standard volume as a plain one, such as "5 L/min", and give the ' +
    "meter's reference state as the flow's temperature and pressure",
  ],
  [
    ["solubility"],
    /g ?\/ ?(?:m?[Ll]|[cd]?m\^?[3³])$/,
    "divide it by the solvent's density, to get a mass per mass",
  ],
  [["temperature", "flowTemperature"], /^F$/, 'write "°F" or "degF"'],
];

/**
 * A condition's value in SI. A volume flow comes back in m³/s.
 *
 * @throws {InputError} If the value is impossible. The message is a clause.
 */
function readCondition(name: ConditionName, quantity: Quantity): number {
  const { unit, most } = CONDITIONS[name];
  const typed = typeof quantity === "string" ? splitQuantity(quantity).unit : "";
  const cure = CURES.find(([names, pattern]) => names.includes(name) && pattern.test(typed));
  if (cure) throw new InputError(`"${typed}" cannot be converted to ${unit}; ${cure[2]}`);
  const volume = name === "flowRate" ? volumeFlow(quantity) : undefined;
  const value = volume ?? valueIn(quantity, unit);
  const si = volume ?? convert(value, UNITS[name], SI);
  const found = typeof quantity === "number" ? formatNumber(quantity, 8) : quantity;
  if (!(si > 0) && !(name === "moisture" && si === 0)) {
    throw new InputError(`expected a value above ${unit === "°C" ? "0 K" : "0"}, found ${found}`);
  }
  if (most && value > most[0]) {
    throw new InputError(
      `expected at most ${`${most[0]} ${unit}`.trim()}, found ${found}; ${most[1]}`,
    );
  }
  if (unit === "°C" && typed === "" && value > LOOKS_LIKE_KELVIN) {
    throw new InputError(`${found} could be kelvin or °C; write "${found} K" or "${found} degC"`);
  }
  return si;
}

/** The schema of one condition, whose output is in SI. */
export function conditionSchema(name: ConditionName): z.ZodType<number, Quantity> {
  return quantityReadBy((quantity) => readCondition(name, quantity));
}

/** The mass of solid that `x0`, yields and S/F are per. */
export function drySolid({ solidMass, moisture }: Bed): number {
  return solidMass * (1 - (moisture || 0));
}

/** The volume of the bed. */
export function bedVolume(bed: Bed): number {
  return Math.PI * bed.bedDiameter ** 2 * bed.bedHeight / 4;
}

/** The void fraction that the solid's mass and density leave in the bed. */
export function voidFraction(bed: Bed): number {
  return 1 - bed.solidMass / (bedVolume(bed) * bed.solidDensity);
}

/** The mean time that solvent spends in the bed. */
export function residenceTime(bed: Bed): number {
  return voidFraction(bed) * bedVolume(bed) * bed.solventDensity / bed.flowRate;
}
