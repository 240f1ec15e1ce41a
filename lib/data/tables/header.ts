/** What a column's header says: its name, its unit, and whether it is time. */
import { findUnit } from "../../expr/units.ts";

const TIME_NAME =
  /^(?:t$|t[\s_\d([/,]|(?:[\p{L}.]+[\s_])?(?:time|tempo|tiempo|temps|zeit|tijd|czas|tid|время)(?:s|stamp|point)?(?!\p{L})|elapsed|duration|dauer|uhrzeit|时间|時間|시간)/iu;
/** Units that cannot be mistaken for the end of a name, as the `s` of `C_s` could. */
const PLAIN_UNIT =
  /^(?:[mkµμun]g|g|(?:milli|micro|kilo)?grams?|%|[mµμun]M|[mµμun]?(?:mol|g)\/(?:m?[lL]|k?g|100 ?g))$/;

/** Whether a text is a unit of time. */
export function isTimeUnit(text: string): boolean {
  return findUnit(text)?.dimension.join() === "0,0,1,0,0";
}

/**
 * Splits a column's header into its name and its unit, if it has one: `t (h)`, `t [h]`, and where
 * nothing else can be meant, `t/h`, `time_h`, `mass, mg`, `mass in mg` or just `hours`.
 */
export function splitHeader(header: string): { name: string; unit?: string } {
  const text = header.trim();
  if (text.length > 200) return { name: text };
  const match = /^(.*?)\s*(?:\[([^[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))$/s.exec(text);
  if (match) return { name: match[1], unit: (match[2] ?? match[3]).trim() };
  for (const inner of text.matchAll(/\s*[([]([^()[\]]+)[)\]]/g)) {
    if (!PLAIN_UNIT.test(inner[1]) && !(isTimeUnit(inner[1]) && TIME_NAME.test(text))) continue;
    return { name: text.replace(inner[0], "").trim(), unit: inner[1] };
  }
  for (const joint of text.matchAll(/\s(?:in|em|en)\s|\s*[/,_]\s*|\s+/g)) {
    const [name, unit] = [text.slice(0, joint.index), text.slice(joint.index + joint[0].length)];
    const isPlain = PLAIN_UNIT.test(unit) && (unit !== "g" || name.length > 1 || joint[0] !== "_");
    if (name && (isPlain || (TIME_NAME.test(name) && isTimeUnit(unit)))) return { name, unit };
  }
  const isBare = text.length > 1 && (isTimeUnit(text) || PLAIN_UNIT.test(text));
  return isBare && !/^(?:[mfpnuμcdk]s|std|seg|tag)$/i.test(text)
    ? { name: text, unit: text }
    : { name: text };
}

/** Whether a header names a time, by its words or by its unit. */
export function isTimeHeader(header: string): boolean {
  const { name, unit } = splitHeader(header);
  if (unit && findUnit(unit)) return isTimeUnit(unit);
  return TIME_NAME.test(name);
}

/** A header with `unit` in place of any that it had. */
export function withUnit(header: string, unit: string): string {
  return `${splitHeader(header).name} (${unit})`.trim();
}
