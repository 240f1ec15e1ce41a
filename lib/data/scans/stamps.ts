/** The times of spectra from the dates and clock times that their files hold. */
import type { DateOrder, Stamp } from "./scan.ts";

const DAY = 86_400;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const ORDERS: DateOrder[] = ["year-first", "month-first", "day-first"];
const NUMERIC_DATE = /(?<![\d:.])(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})(?![\d:])/;
/** Some JCAMP-DX writers put a point before the seconds. */
const TIME_OF_DAY = /(?<!\d)(\d\d?):(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s?([ap](?=\.?m))?/i;

/** The date in a text such as `Fri Mar 31 17:16:40 2023` or `31-Mar-2023`, year first. */
function wordedDate(text: string): number[] | undefined {
  const rest = text.replace(TIME_OF_DAY, " ").toLowerCase();
  const month = MONTHS.findIndex((name) => rest.includes(name)) + 1;
  const [year, day] = [/(?<!\d)\d{4}(?!\d)/, /(?<!\d)\d\d?(?!\d)/].map((one) => one.exec(rest));
  return month > 0 && year && day ? [Number(year[0]), month, Number(day[0])] : undefined;
}

/**
 * The time of day in a text, with any date.
 *
 * @param order That of the file's format. With AM or PM it is otherwise the American one.
 */
export function readStamp(text: string, order?: DateOrder): Stamp | undefined {
  const numeric = NUMERIC_DATE.exec(text);
  const time = TIME_OF_DAY.exec(numeric ? text.replace(numeric[0], " ") : text);
  if (!time) return undefined;
  const [, hours, minutes, rest = "0", half] = time;
  const hour = half ? Number(hours) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const second = Number(rest.replace(",", "."));
  if (hour > 24 || Number(minutes) > 59 || second >= 61) return undefined;
  const seconds = 3600 * hour + 60 * Number(minutes) + second;
  if (!numeric) return { seconds, date: wordedDate(text), order: "year-first" };
  const date = [numeric[1], numeric[3], numeric[4]].map(Number);
  return { seconds, date, order: order ?? (half ? "month-first" : undefined) };
}

/** Days since 1970, or NaN if the numbers are no date in that order. */
function dayOf([a, b, c]: number[], order: DateOrder): number {
  const orders = { "year-first": [a, b, c], "month-first": [c, a, b], "day-first": [c, b, a] };
  const [year, month, day] = orders[a > 31 ? "year-first" : order];
  const century = year >= 100 ? 0 : year < 70 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + year, month - 1, day));
  return date.getUTCMonth() === month - 1 && day <= 31 ? date.getTime() / (1000 * DAY) : NaN;
}

/** Times of day alone: a fall of more than half a day is the passing of midnight. */
function overMidnight(stamps: Stamp[]): number[] {
  let days = 0;
  return stamps.map(({ seconds }, i) => {
    if (i > 0 && stamps[i - 1].seconds - seconds > DAY / 2) days++;
    return days * DAY + seconds;
  });
}

/** The minutes since the earliest of some stamps. */
export interface Elapsed {
  minutes: number[];
  /** The order that the dates were read in, if another would give other times. */
  guessed?: DateOrder;
}

function sinceFirst(seconds: number[]): number[] {
  const first = seconds.reduce((a, b) => Math.min(a, b));
  return seconds.map((value) => Math.round(1e3 * (value - first)) / 6e4);
}

/**
 * The times of some stamps, or nothing if their dates are impossible. Writers do not keep to their
 * formats' order of dates, so the one that makes the run shortest is taken.
 *
 * @param given The user's order, which is the only one tried.
 */
export function elapsedOf(stamps: Stamp[], given?: DateOrder): Elapsed | undefined {
  const dates = new Set(stamps.map(({ date }) => date?.join()));
  if (dates.has(undefined)) return { minutes: sinceFirst(overMidnight(stamps)) };
  // Some writers repeat the date on which the run began.
  if (dates.size === 1) return { minutes: sinceFirst(overMidnight(stamps)) };
  const readings = (given ? [given] : ORDERS).flatMap((order) => {
    const minutes = sinceFirst(
      stamps.map(({ date, seconds }) => dayOf(date!, order) * DAY + seconds),
    );
    const span = minutes.reduce((a, b) => Math.max(a, b));
    return Number.isNaN(span) ? [] : [{ order, minutes, span }];
  }).sort((a, b) => a.span - b.span);
  if (readings.length === 0) return undefined;
  const [{ order, minutes, span }] = readings;
  const isSure = readings.every((other) => other.span === span) ||
    readings.some((other) => other.order === stamps[0].order && other.span === span);
  return isSure ? { minutes } : { minutes, guessed: order };
}
