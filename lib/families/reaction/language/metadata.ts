import { quote, suggest } from "../../../base/text.ts";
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

function skipValue(parser: Parser): void {
  if (parser.peek().kind === "string") parser.next();
  else {
    parser.accept(":");
    parser.expression();
  }
}

/** Reads `[key = value, ...]` if it comes next. Each reader takes its key's value. */
export function readMetadata(parser: Parser, readers: Record<string, () => unknown>): void {
  if (!parser.accept("[")) return;
  parser.items("]", () => {
    if (parser.peek().kind !== "name") throw parser.unexpected("a key");
    const { text: key, at } = parser.next();
    const known = Object.hasOwn(readers, key);
    if (!known && !IGNORED.includes(key)) {
      throw parser.error(at, `unknown key ${quote(key)}${suggest(key, Object.keys(readers))}`);
    }
    parser.expect("=");
    if (known) readers[key]();
    else skipValue(parser);
  });
}
