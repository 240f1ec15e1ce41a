/** Makes flags from the library's schemas, and checks their values against the same schemas. */
import {
  below,
  definitionsOf,
  listOf,
  offeredIn,
  type OfferedOption,
  validate,
  z,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { assignments, collect, flagOf, type Flags, items, list, numeric } from "./flags.ts";

const BOOLEANS: Record<string, boolean> = { true: true, yes: true, false: false, no: false };

/** The flag's help, with its choices and its default. */
function helpOf({ help, words, usual, types, repeated }: OfferedOption): string {
  const choices = repeated ? [] : words.map((word) => word === usual ? `${word} (default)` : word);
  if (choices.length > 0) return `${help}: ${listOf(choices, "or")}`;
  if (repeated) return `${help}; may be repeated`;
  if (types.includes("array")) return `${help}, with commas between`;
  return typeof usual === "number" ? `${help} (default: ${usual})` : help;
}

/** Turns a flag's text into the kind of value that its schema takes. */
function readerOf(
  { key, schema, types, repeated }: OfferedOption,
): (text: string, earlier: never) => unknown {
  if (repeated) return collect;
  if (types.includes("array")) {
    const isText = below(definitionsOf(schema), 0).every(({ type }) => type === "string");
    return isText ? items : list;
  }
  if (types.includes("enum") && types.includes("record")) {
    return (text) => text.includes("=") ? assignments(flagOf(key), [text]) : text;
  }
  // A name or `false`: a column may be called "2".
  if (types.join() === "string,literal") return (text) => text === "false" ? false : text;
  if (types.includes("boolean")) return (text) => BOOLEANS[text] ?? numeric(text);
  // A sheet or an experiment may be named "02" or "2024", and its name comes before a position.
  const isName = key === "sheet" || key === "experiment";
  const isText = types.every((type) => ["string", "enum", "record"].includes(type));
  return isName || isText ? (text) => text : numeric;
}

/** Adds a flag for each option that a schema offers, or for just some keys. */
export function addFlags(
  command: Command,
  shape: Record<string, z.ZodType>,
  keys?: readonly string[],
): Command {
  for (const option of offeredIn(shape).filter(({ key }) => keys?.includes(key) ?? true)) {
    const { key, flag = flagOf(key), types, words, value } = option;
    if (types.every((type) => type === "boolean")) command.option(flag, option.help);
    else {
      const placeholder = value ?? (words.length > 0 ? "kind" : "value");
      command.option(
        `${flag} <${placeholder}>`,
        helpOf(option),
        readerOf(option) as (text: string) => unknown,
      );
    }
  }
  return command;
}

/** The values of the flags that were given, by the keys of a schema that has checked them. */
export function flagsFor<Schema extends z.ZodObject>(
  schema: Schema,
  flags: Flags,
): Partial<z.input<Schema>> {
  const offers = new Map(offeredIn(schema.shape).map((option) => [option.key, option]));
  const spell = (key: string): string => offers.get(key)?.flag ?? flagOf(key);
  const given = Object.fromEntries(
    Object.keys(schema.shape).flatMap((key) => {
      const flag = spell(key);
      const value = flags[flag.slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase())];
      if (value === undefined) return [];
      const { repeated, types } = offers.get(key) ?? {};
      return [[key, repeated && types?.includes("record") ? assignments(flag, value) : value]];
    }),
  );
  validate(schema.partial(), given, "use the flags", { spell });
  return given as Partial<z.input<Schema>>;
}
