/** Restates a curve as the field plots it: the yield, against the time or S/F. */
import { optionName } from "../../base/message.ts";
import type { Refuse } from "../../data/runs/axis.ts";
import type { Series } from "../../fit/model.ts";
import type { CurveAxis } from "./axis.ts";
import { type Bed, drySolid } from "./conditions.ts";

/** The part of a curve that has units. */
interface Recorded {
  time: CurveAxis;
  mass: { unit: string; kilograms: number; kind: string };
  series: Series[];
}

/** @throws {InputError} If the conditions do not give the masses that this takes. */
export function perSolid<Curve extends Recorded>(curve: Curve, bed: Bed, refuse: Refuse): Curve {
  const { time, mass, series } = curve, dry = drySolid(bed), option = optionName("perSolid");
  if (mass.kind === "assay") {
    refuse(`${option} needs masses, which these values do not give`, "perSolid");
  }
  if (Number.isNaN(dry)) refuse(`${option} needs ${optionName("solidMass")}`, "solidMass");
  const across = time.solvent?.perSolid ?? 1;
  if (Number.isNaN(across)) {
    const meter = `${optionName("flowTemperature")} and ${optionName("flowPressure")}`;
    refuse(`${option} needs ${meter}, to weigh a volume of solvent`, "flowTemperature");
  }
  const own = mass.kind === "mass" ? { unit: "g/g", kilograms: dry, kind: "yield" } : mass;
  const up = mass.kilograms / own.kilograms;
  return {
    ...curve,
    time: !time.solvent ? time : {
      name: "S/F",
      unit: "kg/kg",
      seconds: time.seconds / across,
      solvent: { isVolume: false, isRatio: true, kilograms: dry, perSolid: 1 },
    },
    mass: own,
    series: series.map((one) => ({
      ...one,
      unit: own.unit,
      scale: own.kilograms,
      x: one.x.map((x) => x * across),
      observed: one.observed.map((y) => y * up),
      ...one.deviations && { deviations: one.deviations.map((sd) => sd * up) },
    })),
  };
}
