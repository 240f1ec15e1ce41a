/** What the names of a series of files say about their times. */
import { valueIn } from "../../expr/quantity.ts";
import type { Stamp } from "./scan.ts";
import { elapsedOf } from "./stamps.ts";

/** A number for each name; NaN for a name that has none. */
export interface NamedNumbers {
  /**
   * `"time"` is marked as one, by `t=` or a unit. A `"clock"` is an elapsed time or a time of day,
   * a `"counter"` rises in steps of 1, and of a `"number"` nothing is known.
   */
  kind: "time" | "clock" | "counter" | "number";
  values: number[];
  unit: string;
}

const NUMBER = String.raw`\d+(?:[.,p]\d+)?`;
const UNIT = "ms|seconds?|secs?|s|minutes?|mins?|hours?|hrs?|h|days?";
const WITH_UNIT = new RegExp(String.raw`((?<![^=])-)?(${NUMBER}) ?(${UNIT})(?![a-z])`, "gi");
/** `1h30m` has a bare `m`, which alone would be metres or molar. */
const HOURS_MINUTES = /(?<=\dh[ _]?\d+)m(?![a-z])|(?<=\d)m(?=[ _]?\d+s)/gi;
const MARKED = new RegExp(String.raw`(?<![A-Za-z])(?:[Tt]ime[ _=]?|[Tt]=)(-?${NUMBER})`);
const DATED =
  /(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_ T]+(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)(?:[-_.](\d{3}))?(?!\d)/;
const CLOCK = /(?<!\d)(\d\d)([-_:.])([0-5]\d)\2([0-5]\d)(?:[-_.](\d{3}))?(?!\d)/g;

const numberOf = (text: string): number => Number(text.replace(/[,p]/i, "."));

function unitOf(text: string): string {
  const lower = text.toLowerCase();
  if (lower === "ms") return lower;
  return lower.startsWith("m") ? "min" : lower[0];
}

/** The durations in a name. Parts in falling units, such as `1h30min`, are one. */
function durationsIn(name: string): { value: number; unit: string }[] {
  const found: { value: number; unit: string }[] = [];
  let end = -Infinity;
  for (const match of name.replace(HOURS_MINUTES, "min").matchAll(WITH_UNIT)) {
    const unit = unitOf(match[3]), value = (match[1] ? -1 : 1) * numberOf(match[2]);
    const last = found.at(-1), follows = last && match.index - end <= 1;
    if (follows && valueIn(`1 ${last.unit}`, unit) > 1) {
      found[found.length - 1] = {
        value: valueIn(`${last.value} ${last.unit}`, unit) + value,
        unit,
      };
    } else found.push({ value, unit });
    end = match.index + match[0].length;
  }
  return found;
}

/** The value that most of a list have. */
export function commonest<Value>(values: readonly Value[]): Value {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((a, b) => b[1] > a[1] ? b : a)[0];
}

/** Whether most names have a value, and these are mostly different. */
function tellsApart(values: number[]): boolean {
  const known = values.filter(Number.isFinite);
  return known.length > values.length / 2 && new Set(known).size > Math.max(1, known.length / 4);
}

/** The fields of the names, each as a list over the names. They are counted from the end. */
function fieldsOf<Field>(lists: Field[][]): (Field | undefined)[][] {
  const count = commonest(lists.map(({ length }) => length));
  return Array.from({ length: count }, (_, k) => lists.map((list) => list.at(-1 - k)));
}

function durations(names: string[]): NamedNumbers[] {
  return fieldsOf(names.map(durationsIn)).map((field) => {
    const unit = commonest(field.flatMap((one) => one?.unit ?? []));
    const values = field.map((one, i) => {
      if (one) return Number(valueIn(`${one.value} ${one.unit}`, unit).toPrecision(14));
      // Zero needs no unit.
      return /(?:^|[\s_=t-])0+$/i.test(names[i]) ? 0 : NaN;
    });
    return { kind: "time", values, unit };
  });
}

function marked(names: string[]): NamedNumbers {
  const values = names.map((name) => numberOf(MARKED.exec(name)?.[1] ?? "NaN"));
  return { kind: "time", values, unit: "" };
}

function secondsOf(hours: string, minutes: string, seconds: string, thousandths = "0"): number {
  return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) + Number(thousandths) / 1e3;
}

function dated(names: string[]): NamedNumbers {
  const stamps = names.map((name): Stamp | undefined => {
    const [, year, month, day, hours, minutes, seconds, part] = DATED.exec(name) ?? [];
    if (year === undefined) return undefined;
    return {
      date: [year, month, day].map(Number),
      seconds: secondsOf(hours, minutes, seconds, part),
    };
  });
  const order = [...names.keys()].filter((i) => stamps[i])
    .sort((a, b) => stamps[a]!.seconds - stamps[b]!.seconds);
  const elapsed = order.length > 0 ? elapsedOf(order.map((i) => stamps[i]!)) : undefined;
  const values = names.map(() => NaN);
  elapsed?.minutes.forEach((value, n) => values[order[n]] = value);
  return { kind: "clock", values, unit: "min" };
}

function clocks(names: string[]): NamedNumbers[] {
  return fieldsOf(names.map((name) => [...name.matchAll(CLOCK)])).map((field) => ({
    kind: "clock",
    values: field.map((one) => one ? secondsOf(one[1], one[3], one[4], one[5]) / 60 : NaN),
    unit: "min",
  }));
}

function bareNumbers(names: string[]): NamedNumbers[] {
  // A number with a unit that is no time, as in 280K or 5mM, belongs to a series in something else.
  const lists = names.map((name) =>
    [...name.matchAll(/(\d+(?:[.,]\d+)?)([\p{L}°%])?/gu)]
      .map(([, digits, letter]) => letter ? NaN : numberOf(digits))
  );
  return fieldsOf(lists).map((field) => {
    const values = field.map((value) => value ?? NaN);
    const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
    const unitSteps = sorted.filter((value, i) => value - sorted[i - 1] === 1).length;
    const counts = sorted.every(Number.isInteger) && 2 * unitSteps >= sorted.length - 1;
    return { kind: counts ? "counter" : "number", values, unit: "" };
  });
}

/** The field that tells the files apart and is most surely a time. Names are without extensions. */
export function numbersInNames(names: string[]): NamedNumbers | undefined {
  const candidates = [
    ...durations(names),
    marked(names),
    dated(names),
    ...clocks(names),
    ...bareNumbers(names),
  ];
  return candidates.find(({ values }) => tellsApart(values));
}
