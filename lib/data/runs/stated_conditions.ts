/** Finds the conditions that a header, a label or a sheet's name states: `oil_40C`, `200 bar`. */
import { formatNumber } from "../../base/text.ts";
import { findUnit } from "../../expr/units.ts";

/** One condition of a run, as its file states it. */
export interface RunCondition {
  name: string;
  value: number;
  /** Empty if the file gives none. */
  unit: string;
}

const NUMBER = String.raw`(\d+(?:[.,]\d+)?)`;
const NUMBER_OF_DEGREES = String.raw`((?:(?<![\w-])-)?\d+(?:[.,]\d+)?)`;

/** A number with a unit that leaves no doubt about what it is, and perhaps a letter that agrees. */
function stated(letters: string, units: string, number = NUMBER): RegExp {
  // A single digit after a letter or before a bracket counts columns: "P1 bar", "T 2 (°C)".
  const start = String
    .raw`(?:(?<![A-Za-z])${letters}\s?[=_]?\s?)?(?<![\d.,])(?!(?<=[A-Za-z])\d[^\d.,]|\d\s?[[(])`;
  return new RegExp(
    String
      .raw`${start}${number}[\s_]?(?:[[(](?=[^\])]*[\])]))?(${units})(?:(?<=[[(][^\d]*)[\])])?(?![A-Za-z])`,
  );
}

const BY_UNIT: [name: string, pattern: RegExp, unit?: string][] = [
  ["P", stated("[Pp]", "[Bb]ar[ag]?|MPa|kPa|psi[ag]?|atm")],
  ["T", stated("T", String.raw`[°º˚o]\s?C|℃|deg\s?C`, NUMBER_OF_DEGREES), "°C"],
  // A bare letter needs a likely number before it, since "1C" and "2K" name samples.
  ["T", stated("T", "C", String.raw`([1-9]\d\d?(?:[.,]\d+)?)`), "°C"],
  ["T", stated("T", "K", String.raw`([2-9]\d\d(?:[.,]\d+)?)`)],
  ["T", stated("T", "[°º]F")],
  ["flow", stated("[QF]", "(?:k?g|m?[lL])/(?:min|h|s)")],
  ["dp", new RegExp(String.raw`(?<![A-Za-z\d.,])${NUMBER} ?(mm|[µμu]m)(?![A-Za-z/])`)],
  [
    "concentration",
    new RegExp(
      String
        .raw`(?<![A-Za-z\d.,]|(?:[Rr]ep|[Rr]un|[Rr]eplicate)[ _])${NUMBER} ?([mµμun]?M|[mµμun]?(?:mol|g)/m?[lL])(?![A-Za-z])`,
    ),
  ],
];
const NAMED = new RegExp(
  String
    .raw`(\[\w+\]0|[A-Za-z]\w*(?:\(0\))?)\s?=\s?(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:\s?([^\s\d,;_)(][^\s,;_)(]*))?`,
);
/** A share of something that is named after it: `5% EtOH`. */
const SHARE = new RegExp(String.raw`(?<![A-Za-z\d.,])${NUMBER} ?% ?(?!CI|IC|[Cc]onf)([A-Za-z]\w+)`);
/** A pressure and a temperature by their letters alone: `P200_T40`. */
const CODED = /(?<![A-Za-z])([PT])(\d{2,3})[\s_-]?(?!\1)([PT])(\d{2,3})(?!\d)/;
const PH = new RegExp(`(?<![A-Za-z])pH[\\s_]?${NUMBER}`);

/** The conditions in a text, and the text without them. */
export function conditionsInText(text: string): { conditions: RunCondition[]; rest: string } {
  const conditions: RunCondition[] = [];
  if (!/\d\D|\D\d\d|[=H]\s?\d/.test(text)) return { conditions, rest: text };
  let rest = text;
  const take = (found: string, name: string, digits: string, unit: string): void => {
    conditions.push({ name, value: Number(digits.replace(",", ".")), unit });
    rest = rest.replace(found, " ");
  };
  for (let match; (match = NAMED.exec(rest));) {
    const [found, name, digits, word = ""] = match;
    if (findUnit(word)) take(found, name, digits, word);
    else take(found.slice(0, -word.length), name, digits, "");
  }
  for (const [name, pattern, unit] of BY_UNIT) {
    const match = pattern.exec(rest);
    if (!match || conditions.some((other) => other.name === name)) continue;
    take(match[0], name, match[1], unit ?? match[2].replace(/^Bar/, "bar"));
  }
  const share = SHARE.exec(rest);
  if (share) take(share[0], share[2], share[1], "%");
  const coded = CODED.exec(rest);
  for (const k of coded ? [1, 3] : []) take(coded![0], coded![k], coded![k + 1], "");
  const acidity = PH.exec(rest);
  if (acidity) take(acidity[0], "pH", acidity[1], "");
  if (conditions.length === 0) return { conditions, rest };
  rest = rest.replace(/[([][\s,;]*(?:[)\]]|$)/g, "").replace(/[\s_]{2,}/g, " ")
    .replace(/^[\s_,;:/-]+|(?:[\s_,;:/@-]|\bat\b)+(?=$| [([])/g, "");
  return { conditions, rest };
}

/** A condition as a name for its run: `200 bar`, or `Dose 4`. */
export function conditionText({ name, value, unit }: RunCondition): string {
  return unit ? `${formatNumber(value, 8)} ${unit}` : `${name} ${formatNumber(value, 8)}`.trim();
}

/** A condition as an option takes it. */
export function quantityOf({ value, unit }: RunCondition): number | string {
  // The exponent keeps three decimals from being taken for grouped thousands.
  return unit ? `${/\.\d{3}$/.test(String(value)) ? value.toExponential() : value} ${unit}` : value;
}
