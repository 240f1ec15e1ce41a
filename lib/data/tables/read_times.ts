/** Columns of clock times and of dates, which both become minutes. */
import { quote } from "../../base/text.ts";
import { type CellToken, CLOCK, DATE } from "./cells.ts";
import type { ColumnContext } from "./column_context.ts";

/** The minutes of a day. */
export const DAY = 1440;

/** The minutes of a clock's text. With two parts, `short` says which they are. */
export function clockMinutes(text: string, short: "h:mm" | "m:ss"): number {
  const [, first, second, third, fraction = "", half] = CLOCK.exec(text) ?? [];
  const parts = [first, second, third].filter((part) => part !== undefined).map(Number);
  parts[parts.length - 1] += Number(`0${fraction.replace(",", ".")}`);
  if (third === undefined && short === "m:ss" && !half) parts.unshift(0);
  const [hours, minutes = NaN, seconds = 0] = parts;
  return (half ? hours % 12 + (/p/i.test(half) ? 12 : 0) : hours) * 60 + minutes + seconds / 60;
}

function sinceFirst(minutes: number[], first: CellToken, context: ColumnContext): number[] {
  context.warn("time-origin", `Time counts in minutes from ${quote(first.text)}.`);
  return minutes.map((value) => Math.round((value - minutes[0]) * 6e5) / 6e5);
}

/**
 * Whether a workbook's times are minutes and seconds that it stored as hours and minutes, as it does
 * with a typed 15:00.
 */
function storedAsHours(tokens: CellToken[], context: ColumnContext): boolean {
  const timed = tokens.filter(({ value }) => value);
  if (
    timed.length === 0 ||
    timed.some(({ shows, value }) => shows === "m:ss" || !Number.isInteger(value))
  ) return false;
  const [first] = timed, clock = context.spell("clock");
  if (
    timed.some(({ shows }) => shows === "h:mm") ||
    context.options.clock === "m:ss" && first.value! >= 60
  ) {
    context.warn(
      "clock",
      `The times are read as minutes and seconds, although the workbook stores ${
        quote(first.text)
      } as hours. If they are hours, set ${clock} to "h:mm".`,
    );
    return true;
  }
  if (first.value! < 60) return false;
  throw context.refuse(
    first,
    `the header says minutes and seconds, but the cell's format says hours in ${
      quote(first.text)
    }; set ${clock} to "m:ss" or "h:mm"`,
  );
}

/** Reads clock times as minutes. Times of day count from the first. */
export function readClocks(tokens: CellToken[], context: ColumnContext): number[] {
  const { options, name, spell } = context;
  const stated = /\b(?:h+|hrs?):m/i.test(name)
    ? "h:mm"
    : /\b(?:m+|min):s/i.test(name)
    ? "m:ss"
    : undefined;
  const isShort = ({ text, value }: CellToken): boolean =>
    value === undefined && /^\d+:\d+$/.test(text);
  // A stopwatch shows 59:30 and then 1:00:30, and only it shows fractions.
  const isStopwatch = tokens.some(({ text }) => /^\d+:\d+[.,]/.test(text));
  const given = options.clock === "time-of-day" ? "h:mm" : options.clock;
  const short = given ?? stated ?? (isStopwatch ? "m:ss" : undefined);
  const doubtful = tokens.find((token) => isShort(token) && /[1-9]/.test(token.text));
  if (!short && doubtful) {
    throw context.refuse(
      doubtful,
      `${quote(doubtful.text)} could be hours and minutes or minutes and seconds; set ` +
        `${spell("clock")} to "h:mm", "m:ss" or "time-of-day"`,
    );
  }
  const scale = (given ?? stated) === "m:ss" && storedAsHours(tokens, context) ? 60 : 1;
  const minutes = tokens.map(({ text, value }) =>
    value === undefined ? clockMinutes(text, short ?? "h:mm") : value / scale
  );
  const hasHalves = tokens.some(({ text }) => /m\.?$/i.test(text));
  if (options.clock === "time-of-day" || hasHalves) {
    for (let i = 1; i < minutes.length; i++) {
      while (minutes[i] < minutes[i - 1] - DAY / 4) minutes[i] += DAY;
    }
    return sinceFirst(minutes, tokens[0], context);
  }
  // A run that is timed from its start does not wait hours for the first of many close samples.
  const [first, second] = minutes;
  const startsLate = first >= 300 && first > 3 * Math.abs(second - first) || first - second > 720;
  if (!options.clock && startsLate && minutes.every((value) => value < DAY)) {
    throw context.refuse(
      tokens[0],
      `${quote(tokens[0].text)} could be the time of day or the time since the start; set ` +
        `${spell("clock")} to "time-of-day" or "h:mm"`,
    );
  }
  return minutes;
}

/** The minutes since 1970 of a date's text, or NaN if there is no such day. */
function dateMinutes(text: string, dayFirst: boolean): number {
  const [, a, b, c, clock, zone] = DATE.exec(text)!;
  const [year, month, day] = (a.length === 4 ? [a, b, c] : dayFirst ? [c, b, a] : [c, a, b])
    .map(Number);
  const date = new Date(Date.UTC(year < 100 ? 2000 + year : year, month - 1, day));
  if (date.getUTCMonth() !== month - 1) return NaN;
  const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d):?(\d\d)/.exec(zone ?? "") ?? [];
  const offset = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  return date.getTime() / 6e4 + (clock ? clockMinutes(clock, "h:mm") : 0) - offset;
}

/** Reads dates, with or without a time of day, as minutes from the first. */
export function readDates(tokens: CellToken[], context: ColumnContext): number[] {
  const { dates } = context.options;
  const readings = (dates ? [dates === "day-first"] : [true, false]).map((dayFirst) =>
    tokens.map(({ text, value }) => value ?? dateMinutes(text, dayFirst))
  );
  const [first, second = first] = readings.filter((minutes) => !minutes.some(Number.isNaN));
  if (!first) {
    const token = tokens[readings[0].findIndex(Number.isNaN)];
    throw context.refuse(token, `expected a date, found ${quote(token.text)}`);
  }
  const i = first.findIndex((value, i) => Math.abs(value - first[0] - (second[i] - second[0])) > 1);
  if (i >= 0) {
    throw context.refuse(
      tokens[i],
      `${quote(tokens[i].text)} could have the day or the month first; set ` +
        `${context.spell("dates")} to "day-first" or "month-first"`,
    );
  }
  return sinceFirst(first, tokens[0], context);
}
