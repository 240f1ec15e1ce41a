/** Turns the text of flags into the library's options, so that one schema checks both. */
import {
  type ConditionName,
  CONDITIONS,
  findUnit,
  type FitSettings,
  InputError,
  lawRequest,
  type ParameterOptions,
  type Quantity,
  quote,
  snakeCase,
  statOf,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";

/** The flags of a command, as commander parsed them. */
// deno-lint-ignore no-explicit-any
export type Flags = Record<string, any>;

/** Gathers the values of a flag that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The flag for a key of the API. */
export function flagOf(key: string): string {
  return `--${snakeCase(key, "-")}`;
}

/** A flag's text as a number if it is one. Anything else is left for the schema to judge. */
export function numeric(text: string): number | string {
  return /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? Number(text) : text;
}

/** The arguments, with a unit that the shell split from a flag's number put back: `--flow-rate 0.6 kg/h`. */
export function withUnitsJoined(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const [flag = "", value = ""] = joined.slice(-2);
    const follows = /^--[\w-]+$/.test(flag) && /(^|[=~])[-+]?[\d.,]*\d(e[-+]?\d+)?$/i.test(value);
    if (follows && /^[^-\s]/.test(arg) && findUnit(arg) && !statOf(arg)) {
      joined[joined.length - 1] += ` ${arg}`;
    } else joined.push(arg);
  }
  return joined;
}

/** One end of a range. An end that is left out is open. */
export type RangeEnd = number | string | undefined;

/**
 * The ends of `LOW..HIGH`, or nothing if the text is no such range. A unit after the second end is
 * also that of a bare first: `30..50 degC`.
 */
export function rangeIn(text: string): [RangeEnd, RangeEnd] | undefined {
  const ends = text.split("..").map((end) => end.trim());
  if (ends.length !== 2 || text.includes("...")) return undefined;
  const [low, high] = ends.map((end) => end === "" ? undefined : numeric(end));
  const [, unit] = /^[-+]?[\d.,]+(?:e[-+]?\d+)?\s*(.*)$/i.exec(ends[1]) ?? [];
  return [typeof low === "number" && unit && findUnit(unit) ? `${low} ${unit}` : low, high];
}

/** @throws {InputError} If the value of `flag` is not a range with both its ends. */
export function closedRange(flag: string, text: string): [number | string, number | string] {
  const [low, high] = rangeIn(text) ?? [];
  if (low !== undefined && high !== undefined) return [low, high];
  throw new InputError(`Cannot use ${flag} ${quote(text)}: expected a range, as in 0.1..2`);
}

/** The items of a list with commas. A comma within brackets belongs to its item. */
export function items(text: string, earlier: string[] = []): string[] {
  const found = [""];
  let depth = 0;
  for (const letter of text) {
    depth += +"([".includes(letter) - +")]".includes(letter);
    if (letter === "," && depth === 0) found.push("");
    else found[found.length - 1] += letter;
  }
  return [...earlier, ...found.map((item) => item.trim())];
}

/** The values of a flag such as `--initial A=1,B=0`. */
export function assignments(flag: string, texts: string[] = []): Record<string, Quantity> {
  return Object.fromEntries(texts.flatMap((text) =>
    items(text).map((item) => {
      const [, name, value] = /^([^=]+?)\s*=\s*(\S.*)$/.exec(item) ?? [];
      if (name !== undefined) return [name, numeric(value)];
      const cure = /\d,\d/.test(text) ? ", with a point as the decimal mark" : "";
      throw new InputError(`Cannot use ${flag} ${quote(text)}: expected NAME=VALUE${cure}`);
    })
  ));
}

/** The items of a flag that takes numbers or quantities with commas between. */
export function list(text: string): (number | string)[] {
  return items(text).map(numeric);
}

/** Adds a flag for each of some operating conditions. */
export function addConditionFlags(command: Command, names: readonly ConditionName[]): Command {
  for (const name of names) {
    const { label, unit, hint } = CONDITIONS[name];
    command.option(
      `${flagOf(name)} <${unit || "share"}>`,
      `${label.toLowerCase()}: ${hint}`,
      numeric,
    );
  }
  return command;
}

/** How `--parameter` is written. */
export const PARAMETER_HELP =
  "NAME=VALUE fixes it, NAME=MIN..MAX bounds it, NAME~START starts it, NAME alone fits it; may be repeated";

/** The `parameters` that `--parameter`, `--shared`, `--local` and `--law` ask for, on top of a study's own. */
export function parameterFlags(
  { parameter = [], shared = [], local = [], law = [] }: Partial<
    Record<"parameter" | "shared" | "local" | "law", string[]>
  >,
  base: FitSettings["parameters"] = {},
): FitSettings["parameters"] {
  const parameters = new Map(Object.entries(base));
  const extend = (name: string, options: ParameterOptions): void => {
    const known = parameters.get(name);
    parameters.set(name, { ...typeof known === "object" ? known : {}, ...options });
  };
  for (const text of parameter) {
    const [, name, mark, value] = /^\s*([^=~]+?)\s*(?:([=~])\s*(\S.*))?$/.exec(text) ?? [];
    const isRange = value?.includes("..");
    const ends = isRange && mark === "=" ? rangeIn(value) : undefined;
    if (name === undefined || (isRange && !ends)) {
      throw new InputError(`Cannot use --parameter ${quote(text)}: ${PARAMETER_HELP}`, {
        key: "parameters",
      });
    }
    if (mark === "=" && !ends) parameters.set(name, numeric(value));
    else if (mark === "~") extend(name, { start: numeric(value) });
    else {
      const [min, max] = ends ?? [];
      extend(name, { ...min !== undefined && { min }, ...max !== undefined && { max } });
    }
  }
  for (const text of shared) {
    const [name, conditions] = text.split("=");
    extend(name.trim(), { shared: conditions === undefined || items(conditions) });
  }
  for (const text of law) {
    const [, name, expression] = /^\s*([^=]+?)\s*=\s*(\S.*)$/.exec(text) ?? [];
    if (name === undefined) {
      throw new InputError(`Cannot use --law ${quote(text)}: expected NAME=LAW, as in k=arrhenius`);
    }
    parameters.set(name, lawRequest(expression));
  }
  for (const name of local) extend(name, { shared: false });
  return Object.fromEntries(parameters);
}
