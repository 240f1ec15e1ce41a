import type { z } from "../deps/zod.ts";
import { InputError } from "./errors.ts";
import { optionName } from "./message.ts";
import { shownKey, withProtoHidden, withProtoShown } from "./proto_key.ts";
import { below, definitionsOf, keysOf } from "./schema_walk.ts";
import { listOf, quote, suggest } from "./text.ts";

/** How the user spells a schema's keys, and where the input came from. */
export interface Origin {
  /** The file that holds the input. */
  file?: string;
  /** Turns a key of the API into the user's spelling, such as `flow_rate` or `--flow-rate`. */
  spell?: (key: string) => string;
  /** The keys that lead to this input within a larger one, already spelt. */
  path?: PropertyKey[];
}

type Issue = z.core.$ZodIssue;

function describeValue(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (value instanceof Promise) return "a promise (is an await missing?)";
  if (Array.isArray(value)) return "a list";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "a set of keys" : String(value);
}

const TYPE_NAMES: Record<string, string> = {
  number: "a number",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of keys",
  record: "a set of keys",
};

/** What an issue wanted, when all that is wrong is the kind of value. */
function wanted(issue: Issue): string[] {
  if (issue.path.length > 0) return [];
  if (issue.code === "invalid_type") return [TYPE_NAMES[issue.expected] ?? issue.expected];
  if (issue.code === "invalid_value") return issue.values.map(describeValue);
  if (issue.code !== "invalid_union") return [];
  const each = issue.errors.map(([first]) => wanted(first));
  return each.every((list) => list.length > 0) ? [...new Set(each.flat())] : [];
}

/** The issue to report: a misspelt key explains a missing one, and a union hides the real one. */
function innermost(issues: readonly Issue[]): Issue {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "invalid_union") return issue;
  const [branch] = issue.errors.filter(([first]) => wanted(first).length === 0)
    .sort((a, b) => a.length - b.length);
  if (!branch) return issue;
  const inner = innermost(branch);
  return { ...inner, path: [...issue.path, ...inner.path] };
}

function cause(issue: Issue, value: unknown): string {
  const found = `found ${describeValue(value)}`;
  const expected = wanted({ ...issue, path: [] });
  if (expected.length > 0) {
    const choices = listOf(expected, "or");
    return value === undefined ? `is missing; expected ${choices}` : `must be ${choices}, ${found}`;
  }
  if (issue.code !== "too_small" && issue.code !== "too_big") return issue.message;
  const [word, limit] = issue.code === "too_small"
    ? [issue.inclusive ? "at least" : "above", issue.minimum]
    : [issue.inclusive ? "at most" : "below", issue.maximum];
  if (typeof value === "number") return `must be ${word} ${limit}, ${found}`;
  return Number(limit) === 1 && issue.code === "too_small"
    ? "must not be empty"
    : `must have ${word} ${limit} ${typeof value === "string" ? "characters" : "items"}`;
}

/** A key as users count: `experiments[2].x0` is in the second experiment. */
function formatPath(path: readonly PropertyKey[]): string {
  return path.map((key, i) =>
    typeof key === "number" ? `[${key + 1}]` : `${i > 0 ? "." : ""}${String(key)}`
  ).join("");
}

/**
 * Checks input against a schema, at the edge of the library. Keys are the API's; `origin.spell`
 * only words the message. A custom issue's message continues a sentence that starts with the key.
 *
 * @param action What was being done, to follow "Cannot": `"fit"`, `"use the curve"`.
 * @throws {InputError} Naming the key and the cause; for an unknown key, the nearest right one.
 */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  action: string,
  origin: Origin = {},
): z.output<Schema> {
  const hidden = withProtoHidden(input);
  const parsed = schema.safeParse(hidden);
  if (parsed.success) return hidden === input ? parsed.data : withProtoShown(parsed.data);
  const { file, spell = (key: string) => key, path: prefix = [] } = origin;
  const issue = innermost(parsed.error.issues);
  const path = [...prefix];
  let definitions = definitionsOf(schema);
  let value = input;
  for (const key of issue.path.map(shownKey)) {
    path.push(keysOf(definitions).includes(key as string) ? spell(key as string) : key);
    definitions = below(definitions, key);
    value = (value as Record<PropertyKey, unknown> | undefined)?.[key];
  }
  if (issue.code === "unrecognized_keys") {
    const key = formatPath([...path, shownKey(issue.keys[0])]);
    const hint = suggest(issue.keys[0], keysOf(definitions).map((name) => spell(name)));
    throw new InputError(`Cannot ${action}: unknown key ${quote(key)}${hint}`, { file, key });
  }
  const key = formatPath(path) || undefined;
  const isOption = !origin.spell && path.length === 1 &&
    keysOf(definitionsOf(schema)).includes(key!);
  const subject = key === undefined ? "the input" : isOption ? optionName(key) : quote(key);
  throw new InputError(`Cannot ${action}: ${subject} ${cause(issue, value)}`, { file, key });
}
