/** The symbols of Sovová's three-period model of 2005, which is the same curve per insoluble solid. */
import type { ExtractionDefinition } from "../definition.ts";
import { contactTime } from "./sovova_scales.ts";

/** They follow from `kya`, `kxa` and `xkRatio`, through Z and W. */
export const SYMBOLS_OF_2005: NonNullable<ExtractionDefinition["derived"]> = [
  {
    name: "xu",
    label: "2005: solute per insoluble solid",
    unit: "kg/kg",
    compute: ({ x0 }) => x0 / (1 - x0),
  },
  {
    name: "r",
    label: "2005: share of the solute in broken cells",
    unit: "",
    compute: (_, values) => 1 - values[2],
  },
  {
    name: "thetaE",
    label: "2005: θe, external resistance",
    unit: "",
    compute: (bed, values) => 1 / (contactTime(bed) * values[0]),
  },
  {
    name: "gammaThetaI",
    label: "2005: γ·θi, internal resistance",
    unit: "",
    compute: (bed, values) => 1 / (contactTime(bed) * values[1] * (1 - bed.x0)),
  },
  {
    name: "beta",
    label: "2005: β = γ·θi·Ys/xu",
    unit: "",
    compute: (bed, values) => bed.solubility / (contactTime(bed) * values[1] * bed.x0),
  },
  {
    name: "qm",
    label: "2005: solvent per insoluble solid at tCer",
    unit: "kg/kg",
    compute: (bed, values) =>
      (1 - values[2]) * bed.x0 / ((1 - bed.x0) * contactTime(bed) * values[0] * bed.solubility),
  },
];
