/** The one description of an answer. `report/` writes it as text, HTML, a workbook, CSV or SVG. */
import type { Chart } from "./chart.ts";

/** Something about a result that the user should know before trusting it. */
export interface Warning {
  /** A stable name for the kind of warning, such as `"at-bound"`. */
  code: string;
  /** What was seen, and what to do about it. */
  message: string;
}

/** The warnings that apply, from a table of each code's message or a false value. */
export function warningsAmong(messages: Record<string, string | false | undefined>): Warning[] {
  return Object.entries(messages).flatMap(([code, message]) => message ? [{ code, message }] : []);
}

/** Rows of values under a title. Numbers stay numbers, so that each format rounds as suits it. */
export interface TableSection {
  kind: "table";
  title: string;
  columns: string[];
  rows: (string | number | null)[][];
  /** Marks the answer's raw numbers: CSV holds these, and the terminal shortens them. */
  data?: boolean;
  /** The significant digits that each column is read with. Default 5. */
  digits?: number[];
}

/** One part of a report. The terminal leaves out those marked as `detail`. */
export type Section =
  & { detail?: boolean }
  & (
    | TableSection
    | { kind: "heading"; title: string }
    | { kind: "text"; title?: string; lines: string[]; verbatim?: boolean }
    | { kind: "warnings"; warnings: Warning[] }
    | { kind: "chart"; chart: Chart }
  );

/** An answer, in the order that a reader should meet its parts. */
export interface Report {
  title: string;
  sections: Section[];
}

const REPORT = Symbol.for("kinefit.report");

/** Gives a result a hidden way to describe itself, which every export format then uses. */
export function withReport<Result extends object>(result: Result, describe: () => Report): Result {
  return Object.defineProperty(result, REPORT, { value: describe, configurable: true });
}

/** The report of a result that went through {@link withReport}. */
export function reportOf(result: object): Report | undefined {
  return (result as { [REPORT]?: () => Report })[REPORT]?.();
}

/** What a result came from: the path of a file, or stored experiments whose files are not known. */
export type ResultSource = string | { data: readonly object[] };

const INPUTS = new WeakMap<object, ResultSource[]>();

/** Notes what a result came from, so that no export overwrites it. */
export function withInputs<Result extends object>(
  result: Result,
  inputs: readonly ResultSource[],
): Result {
  INPUTS.set(result, [...new Set([...inputsOf(result), ...inputs])]);
  return result;
}

/** What a result came from. That includes the data of the study that it carries, if it has one. */
export function inputsOf(result: object): ResultSource[] {
  const data = (result as { study?: { experiments?: object[] } }).study?.experiments;
  const noted = INPUTS.get(result) ?? [];
  const isNoted = noted.some((input) => typeof input !== "string" && input.data === data);
  return data && !isNoted ? [...noted, { data }] : noted;
}
