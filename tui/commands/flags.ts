/** Turns the text of flags into the library's options, so that one schema checks both. */
import { InputError } from "../../lib/base/errors.ts";
import { quote, snakeCase } from "../../lib/base/text.ts";
import { validate } from "../../lib/base/validate.ts";
import { statOf } from "../../lib/data/files.ts";
import type { z } from "../../lib/deps/zod.ts";
import { findUnit } from "../../lib/expr/units.ts";
import { type ConditionName, CONDITIONS } from "../../lib/families/extraction/conditions.ts";
import type { FitSettings, ParameterOptions } from "../../lib/fit/options.ts";
import type { Command } from "./commander.ts";

/** The flag for a key of the API. */
export function flagOf(key: string): string {
  return key === "maxEvaluations" ? "--max-evals" : `--${snakeCase(key, "-")}`;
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

/** The ends of a range. A unit after the second is also that of a bare first: `30..50 degC`. */
export function rangeEnds(from: string, to: string): (number | string)[] {
  const [low, high] = [from.trim(), to.trim()].map(numeric);
  const [, unit] = /^[-+]?[\d.,]+(?:e[-+]?\d+)?\s*(.*)$/i.exec(to.trim()) ?? [];
  return [typeof low === "number" && unit && findUnit(unit) ? `${low} ${unit}` : low, high];
}

/** The items of a flag that takes a list with commas. */
export function list(text: string): (number | string)[] {
  return text.split(",").map((item) => numeric(item.trim()));
}

/** The flags that were given, of those that a schema has, after it has checked them. */
export function flagsFor<Schema extends z.ZodObject>(
  schema: Schema,
  flags: object,
): Partial<z.input<Schema>> {
  const given = Object.fromEntries(
    Object.entries(flags).filter(([key, value]) => key in schema.shape && value !== undefined),
  );
  validate(schema.partial(), given, "use the flags", { spell: flagOf });
  return given as Partial<z.input<Schema>>;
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

/** The `parameters` that `--parameter`, `--shared` and `--local` ask for, on top of a study's own. */
export function parameterFlags(
  { parameter = [], shared = [], local = [] }: Partial<
    Record<"parameter" | "shared" | "local", string[]>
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
    const ends = value?.split("..") ?? [];
    if (name === undefined || ends.length > (mark === "~" ? 1 : 2) || value?.includes("...")) {
      throw new InputError(`Cannot use --parameter ${quote(text)}: ${PARAMETER_HELP}`, {
        key: "parameters",
      });
    }
    if (mark === "=" && ends.length === 1) parameters.set(name, numeric(value));
    else if (mark === "~") extend(name, { start: numeric(value) });
    else {
      const [min, max] = rangeEnds(ends[0] ?? "", ends[1] ?? "");
      extend(name, { ...ends[0] && { min }, ...ends[1] && { max } });
    }
  }
  for (const name of shared) extend(name, { shared: true });
  for (const name of local) extend(name, { shared: false });
  return Object.fromEntries(parameters);
}
