/** What the values of a curve are: masses, yields per solid, or something that gives no mass. */
import type { TableColumn } from "../../data/runs/column.ts";
import { anyWord } from "../../data/runs/words.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { isUnitLike } from "../runs/conditions.ts";
import { type Bed, drySolid } from "./conditions.ts";

/** An `"assay"` is a concentration or a relative value, which tells nothing of the extract's mass. */
export type ExtractKind = "mass" | "yield" | "assay";

const ASSAY_UNITS = ["g/L", "mol/L", "mol/g", "L/g"];
const RELATIVE =
  /^\s*[cymqx]_?\(?t?\)?\s*\/\s*[cymqx]_?\(?(?:∞|inf[a-z]*|eq?|s|0|max)\)?\s*(?:[([]-?[)\]])?\s*$/i;
const ASSAY_NAME = /^(?:conc(?:\.|entra[a-zà-ž]+)?|abs(?:\.|orb[a-zà-ž]+)?)(?![a-zà-ž])/i;
const WET = anyWord("f\\.?w|f\\.?m|w\\.?b|ww|wet|fresh");

/** The kind of values that a unit is of, if a curve can be in it. */
export function kindOfUnit(text: string): ExtractKind | undefined {
  if (isUnitLike(text, "g")) return "mass";
  if (isUnitLike(text, "%")) return "yield";
  return ASSAY_UNITS.some((unit) => isUnitLike(text, unit)) ? "assay" : undefined;
}

/** Whether a text names a value relative to its last, as `C/C∞` does. */
export function isRelative(text: string): boolean {
  return RELATIVE.test(text);
}

/** Whether a header names a concentration, an absorbance or a relative value, whatever its unit. */
export function namesAssay({ header, subject }: Pick<TableColumn, "header" | "subject">): boolean {
  return isRelative(header) || isRelative(subject) || ASSAY_NAME.test(subject);
}

/** The mass of solid that a yield is per: the dry one, unless its header says fresh or wet. */
export function solidBehind(header: string, bed: Bed): number {
  return WET.test(header) ? bed.solidMass : drySolid(bed);
}

function solidInWords(bed: Bed): string {
  const [dry, weighed] = [drySolid(bed), bed.solidMass].map((mass) => formatNumber(1e3 * mass, 5));
  if (Number.isNaN(bed.moisture)) {
    return `${weighed} g of solid as given, with no moisture taken off`;
  }
  const moisture = formatNumber(100 * bed.moisture);
  return `${dry} g of dry solid (${weighed} g at ${moisture}% moisture)`;
}

/**
 * What the yields of a run are per, as a sentence; or nothing if it has none.
 *
 * @param header That of the measurements, if they are yields.
 */
export function basisOf(bed: Bed, header: string | undefined): string | undefined {
  if (Number.isNaN(bed.solidMass)) {
    return header === undefined
      ? undefined
      : `Yields are on the basis of the table's own ${quote(header)}, and are not converted.`;
  }
  const isWet = header !== undefined && WET.test(header) && bed.moisture > 0;
  return isWet
    ? `The table's yields are per wet solid. Other yields, x0 and S/F are per ${solidInWords(bed)}.`
    : `Yields, x0 and S/F are per ${solidInWords(bed)}.`;
}
