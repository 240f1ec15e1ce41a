import { nearest, quote } from "../../../base/text.ts";
import type { Parser } from "../../../expr/parse.ts";

/** Keys that Catalyst knows, and that change nothing here. */
const IGNORED = [
  "description",
  "misc",
  "irreducible",
  "tunable",
  "state_priority",
  "physical_scale",
];

/** Keys that change the equations or their numbers. Where one is not read, it is refused. */
const SIGNIFICANT = [
  "only_use_rate",
  "noise_scaling",
  "isconstantspecies",
  "isbcspecies",
  "dilution",
  "conversion_factor",
  "unit",
];

/** Passes over any of Julia's values, up to the comma or the bracket that ends it. */
export function skipValue(parser: Parser): void {
  const seesAny = (...marks: string[]): boolean => marks.some((mark) => parser.sees(mark));
  if (seesAny(",", "]")) throw parser.unexpected("a value");
  for (let depth = 0; depth > 0 || !seesAny(",", "]"); parser.next()) {
    if (parser.peek().kind === "end") throw parser.unexpected('"]"');
    // A second key means that a comma is missing, and that key must not be lost.
    if (depth === 0 && parser.sees("=")) throw parser.unexpected('"," or "]"');
    if (seesAny("(", "[", "{")) depth++;
    if (seesAny(")", "]", "}")) depth--;
  }
}

/** Notes a key that has no reader, or refuses it if the model would be another without it. */
function passOver(parser: Parser, key: string, at: number, known: string[]): void {
  if (IGNORED.includes(key)) return;
  if (SIGNIFICANT.includes(key)) {
    const cure = key === "isbcspecies" || key === "isconstantspecies"
      ? "; to hold a species constant, write @parameters X [isconstantspecies = true]"
      : "";
    throw parser.error(at, `${quote(key)} would change the model, and is not read here${cure}`);
  }
  const meant = nearest(key, known);
  if (meant) throw parser.error(at, `unknown key ${quote(key)}; did you mean ${quote(meant)}?`);
  parser.note(at, "metadata-ignored", `the metadata ${quote(key)} is passed over`);
}

/** Reads `[key = value, ...]` if it comes next. Each reader takes its key's value. */
export function readMetadata(parser: Parser, readers: Record<string, () => unknown>): void {
  if (!parser.accept("[")) return;
  parser.items("]", () => {
    if (parser.peek().kind !== "name") throw parser.unexpected("a key");
    const { text: key, at } = parser.next();
    const known = Object.hasOwn(readers, key);
    if (!known) passOver(parser, key, at, Object.keys(readers));
    parser.expect("=");
    if (known) readers[key]();
    else skipValue(parser);
  });
}
