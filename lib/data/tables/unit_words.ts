/** Units with words that only say what is meant: `mg GAE/g DW`, `g oil/kg seed`, `% w/w`. */
import { findUnit } from "../../expr/units.ts";

/** An amount, after which a word names the substance. */
const AMOUNT = /^(?:\d+)?(?:[kmµμun]?(?:g|mol|[lL])|%|ppm|wt\.?%)$/;
/** Words that spell a unit but, after an amount, mean carbon, nitrogen or dry matter. */
const LOOKALIKES = /^(?:C|N|K|dm|DM|ms|MS|in)$/;
/** Words after which the amount is not per solid or per sample, so that they do change the unit. */
const OTHER_BASIS = /(?:\/|-1|%).*(?:co2|co₂|solvent|total|recover|max|extract(?!ed)|initial)/i;

/** A unit without its words, or nothing if what is left is not a unit. */
export function plainUnit(text: string): string | undefined {
  if (text === "" || text === "-") return undefined;
  if (!/[\s_]/.test(text) && findUnit(text)) return text;
  const spaced = text.replace(/\(?\b(?:w\/w|m\/m|wt\/wt)\b\)?/gi, " ").replace(/\sper\s/g, "/")
    .replace(/⁻¹/g, "-1")
    .replace(/^wt\.? ?%|% ?wt\.?/, "%").replaceAll("_", " ");
  if (OTHER_BASIS.test(spaced.replace(/^%\s*extract/i, "%"))) return undefined;
  const parts = spaced.split("/").map((part) => {
    const words = part.trim().split(/\s+/).filter(Boolean);
    const amount = words.findIndex((word) => AMOUNT.test(word));
    return words.filter((word, k) =>
      amount < 0 || k <= amount ||
      (!LOOKALIKES.test(word) && (findUnit(word) || /^100$/.test(word)))
    ).join(" ");
  });
  const plain = parts.join("/");
  return plain !== "" && findUnit(plain) ? plain : undefined;
}
