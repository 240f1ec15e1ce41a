/** Works out the bed that a set of conditions describes, and checks them against each other. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import type { Condition } from "../../fit/result/result.ts";
import { describeState, fluidDensity, stateWarnings } from "./co2.ts";
import {
  type Bed,
  bedVolume,
  CONDITION_NAMES,
  CONDITIONS,
  inLabUnits,
  voidFraction,
} from "./conditions.ts";

const POROSITY_TOLERANCE = 0.02;
const DENSITY_TOLERANCE = 0.02;

function refuse(key: string, cause: string): never {
  throw new InputError(`Cannot use the conditions: ${cause}`, { key });
}

/** @throws {InputError} If the solid does not fit in the bed. */
export function checkPacking(bed: Bed): void {
  const volume = `${formatNumber(bedVolume(bed) * 1e6)} cm³`;
  const mass = `${formatNumber(bed.solidMass * 1e3, 6)} g`;
  // Without a density of its own, the solid is at most as dense as anything can be.
  const density = bed.solidDensity || CONDITIONS.solidDensity.most![0] * 1e3;
  if (bed.solidMass >= bedVolume(bed) * density) {
    const takes = bed.solidDensity
      ? `takes ${formatNumber(bed.solidMass / density * 1e6)} cm³ at ${optionName("solidDensity")}`
      : "is denser than any solid";
    refuse(
      "solidMass",
      `more solid than fits the bed: ${optionName("solidMass")} of ${mass} ${takes}, and ${
        optionName("bedHeight")
      } and ` +
        `${optionName("bedDiameter")} give ${volume}`,
    );
  }
  if (bed.particleDiameter >= bed.bedDiameter) {
    refuse(
      "particleDiameter",
      `${optionName("particleDiameter")} is larger than ${
        optionName("bedDiameter")
      }; both are in cm`,
    );
  }
}

/**
 * Completes conditions in SI: a volume flow becomes a mass flow, and CO₂ gets its density.
 *
 * @param hasMeter Whether the table may hold volumes of solvent, which were measured like a flow.
 * @throws {InputError} If they contradict each other.
 */
export function completeBed(
  given: Partial<Bed>,
  flowIsVolume: boolean,
  hasMeter = false,
): { bed: Bed; warnings: Warning[] } {
  const bed = Object.fromEntries(
    CONDITION_NAMES.map((name) => [name, given[name] ?? NaN]),
  ) as unknown as Bed;
  const warnings: Warning[] = [];
  const metered = [given.flowTemperature, given.flowPressure].filter((value) =>
    value !== undefined
  );
  if (flowIsVolume && metered.length < 2) {
    refuse(
      "flowRate",
      `${optionName("flowRate")} is a volume flow, so it needs ${
        optionName("flowTemperature")
      } and ${optionName("flowPressure")}: those of ` +
        "the pump or the gas meter that measured it",
    );
  } else if (flowIsVolume) bed.flowRate *= fluidDensity(bed.flowTemperature, bed.flowPressure);
  else if (metered.length > 0 && !hasMeter) {
    refuse(
      "flowRate",
      `${optionName("flowTemperature")} and ${
        optionName("flowPressure")
      } are for a volume flow, but ${optionName("flowRate")} is not one; ` +
        'give it with its unit, as in "5 mL/min"',
    );
  }
  if (bed.temperature && bed.pressure) {
    const density = fluidDensity(bed.temperature, bed.pressure);
    warnings.push(...stateWarnings(bed.temperature, bed.pressure));
    if (Math.abs(bed.solventDensity / density - 1) > DENSITY_TOLERANCE) {
      warnings.push({
        code: "density-mismatch",
        message:
          `The solvent density is given as ${formatNumber(bed.solventDensity / 1e3)} g/cm³, ` +
          `but pure CO₂ at ${describeState(bed.temperature, bed.pressure)} has ` +
          `${formatNumber(density / 1e3)} g/cm³. The given value is used: check all three, or ` +
          "leave the density out.",
      });
    }
    bed.solventDensity ||= density;
  }
  checkPacking(bed);
  if (Math.abs(bed.porosity - voidFraction(bed)) > POROSITY_TOLERANCE) {
    warnings.push({
      code: "porosity-mismatch",
      message: `The porosity is given as ${formatNumber(bed.porosity)}, but the solid's mass and ` +
        `density and the bed's size give ${formatNumber(voidFraction(bed), 3)}. The fit goes by ` +
        "the mass and size, so check those.",
    });
  }
  return { bed, warnings };
}

/** The conditions that are known, in lab units. */
export function echoConditions(bed: Bed): Record<string, Condition> {
  return Object.fromEntries(
    CONDITION_NAMES.filter((name) => !Number.isNaN(bed[name])).map((name) => {
      const { label, unit } = CONDITIONS[name];
      return [name, { label, value: inLabUnits(name, bed[name]), unit }];
    }),
  );
}
