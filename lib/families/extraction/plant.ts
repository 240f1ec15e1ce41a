/** Sizes another vessel, and sets its flow, from a laboratory bed. Everything here is in SI. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { formatNumber } from "../../base/text.ts";
import { checkPacking } from "./bed.ts";
import { type Bed, bedVolume, voidFraction } from "./conditions.ts";

/** What is kept equal between the laboratory and the plant, which sets the plant's flow. */
export type Criterion = "flow-per-mass" | "residence-time" | "velocity";

/** Each criterion in words. */
export const CRITERIA: Record<Criterion, string> = {
  "flow-per-mass": "solvent flow per mass of solid (Q/F)",
  "residence-time": "residence time of the solvent",
  velocity: "superficial velocity of the solvent",
};

/** The bulk density of a bed. */
export function packingOf(bed: Bed): number {
  return bed.solidMass / bedVolume(bed);
}

/** The plant's bed at the laboratory's flow, and what had to be assumed to complete it. */
export function sizeVessel(
  lab: Bed,
  { solidMass, bedHeight, bedDiameter }: Partial<Bed>,
): { plant: Bed; assumed: string[] } {
  const assumed = [];
  if (!solidMass || !bedHeight || !bedDiameter) {
    assumed.push(
      `The solid is packed as in the laboratory, at ${
        formatNumber(packingOf(lab) / 1e3, 3)
      } g/cm³.`,
    );
  }
  const plant = { ...lab, porosity: NaN, flowTemperature: NaN, flowPressure: NaN };
  const [taller, wider] = [bedHeight! / lab.bedHeight, bedDiameter! / lab.bedDiameter];
  const larger = solidMass! / lab.solidMass;
  const similar = [taller, wider, larger].filter((ratio) => ratio > 0).length <= 1;
  const size = taller || wider || Math.cbrt(larger) || 1;
  if (similar) assumed.push("The bed has the laboratory's ratio of height to diameter.");
  plant.bedHeight = bedHeight ?? lab.bedHeight * (similar ? size : larger / wider ** 2);
  plant.bedDiameter = bedDiameter ??
    lab.bedDiameter * (similar ? size : Math.sqrt(larger / taller));
  plant.solidMass = solidMass ?? packingOf(lab) * bedVolume(plant);
  checkPacking(plant);
  return { plant, assumed };
}

/** The plant's flow under a criterion. */
export function flowUnder(criterion: Criterion, lab: Bed, plant: Bed): number {
  if (criterion === "flow-per-mass") return lab.flowRate * plant.solidMass / lab.solidMass;
  if (criterion === "velocity") return lab.flowRate * (plant.bedDiameter / lab.bedDiameter) ** 2;
  // At equal packing the void fractions cancel, so the solid's density is not needed.
  const equal = Math.abs(packingOf(plant) / packingOf(lab) - 1) < 1e-6;
  const voids = equal ? 1 : voidFraction(plant) / voidFraction(lab);
  if (Number.isNaN(voids)) {
    throw new InputError(
      `Cannot keep the residence time: the plant is packed differently, so the curve needs ${
        optionName("solidDensity")
      }`,
      { key: "solidDensity" },
    );
  }
  return lab.flowRate * voids * bedVolume(plant) / bedVolume(lab);
}

/** The ratio of the plant's superficial velocity to the laboratory's. */
export function velocityRatio(lab: Bed, plant: Bed): number {
  return plant.flowRate / flowUnder("velocity", lab, plant);
}
