/** Dates whose month is a word: `03-Mar-2025 09:00`, `March 3, 2025`. */

/** How each month starts in English, German, French, Spanish, Portuguese and Italian. */
const MONTHS = [
  /^(?:jan|jän|ene|gen)/,
  /^f[eé][bv]/,
  /^(?:m[aä]r|mrz)/,
  /^a[pbv]r/,
  /^ma[yig]/,
  /^(?:jun|juin|giu)/,
  /^(?:jul|juil|lug)/,
  /^a(?:ug|go|o[uû])/,
  /^se[pt]/,
  /^o[ckut]t/,
  /^nov/,
  /^d[eéi][cz]/,
];
const DAY_FIRST =
  /^(?<day>\d\d?)\.?[-/ ]?(?<month>\p{L}{3,9})\.?[-/ ]?(?<year>\d{4}|(?<=[-/])\d\d)(?<rest>$|[ ,T].*)/u;
const MONTH_FIRST =
  /^(?<month>\p{L}{3,9})\.?[- ](?<day>\d\d?)(?:, ?|[- ])(?<year>\d{4})(?<rest>$|[ ,T].*)/u;

/** The same date with numbers alone and the year first, if the text has a month's name. */
export function withNumberedMonth(text: string): string | undefined {
  if (!/\d.*\d\d/.test(text) || !/[a-z]{2}/i.test(text)) return undefined;
  const parts = (DAY_FIRST.exec(text) ?? MONTH_FIRST.exec(text))?.groups;
  const month = parts ? MONTHS.findIndex((start) => start.test(parts.month.toLowerCase())) + 1 : 0;
  if (!parts || month === 0) return undefined;
  return `${parts.year.padStart(4, "20")}-${month}-${parts.day}${parts.rest}`;
}
