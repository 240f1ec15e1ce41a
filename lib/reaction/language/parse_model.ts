/** Reads a model's text into statements. */
import { quote, suggest } from "../../base/text.ts";
import { Parser } from "../../expr/parse.ts";
import type { Source } from "../../expr/tokens.ts";
import { namesIn } from "../../expr/tree.ts";
import { asName, dialectFor, single } from "./dialect.ts";
import { acceptEquals, OPTIONS } from "./options.ts";
import { ARROWS, readReactions } from "./reaction_line.ts";
import { type Definition, derivativeIn, quantityIn } from "./statements.ts";

const MAX_STATEMENTS = 200_000;
const WRAPPERS = ["@reaction_network", "@network_component", "@min_reaction_network"];

/** Reads entries, one on each line, up to `end` or the end of the text. */
function readLines(parser: Parser, closed: boolean, readOne: () => void): void {
  for (;;) {
    parser.skipBreaks();
    if (closed && parser.accept("end")) return;
    if (parser.peek().kind === "end") return closed ? parser.expect("end") : undefined;
    readOne();
    const { kind } = parser.peek();
    if (kind !== "break" && kind !== "end" && !(closed && parser.sees("end"))) {
      throw parser.unexpected("the end of the line");
    }
  }
}

function readOption(parser: Parser, into: Definition): void {
  const { text, at } = parser.next();
  if (!Object.hasOwn(OPTIONS, text)) {
    throw parser.error(at, `unknown option ${quote(text)}${suggest(text, Object.keys(OPTIONS))}`);
  }
  const readOne = (): void =>
    OPTIONS[text](parser, into, { source: parser.source, at: parser.peek().at });
  if (text !== "@require_declaration" && parser.accept("begin")) readLines(parser, true, readOne);
  else readOne();
}

function readStatement(parser: Parser, into: Definition): void {
  const { source, statements } = into;
  const { kind, at } = parser.peek();
  if (statements.length > MAX_STATEMENTS) {
    throw parser.error(at, `expected at most ${MAX_STATEMENTS} reactions and other statements`);
  }
  if (kind === "option") return readOption(parser, into);
  const first = parser.expression();
  if (parser.accept(",")) {
    for (const reaction of readReactions(parser, first, at)) statements.push(reaction);
    return;
  }
  if (ARROWS.has(parser.peek().text)) {
    throw parser.error(at, 'expected the rate and a comma first, as in "k, A --> B"');
  }
  const assigns = parser.sees("=");
  if (!acceptEquals(parser)) throw parser.unexpected('"," after a rate, or "~" in an equation');
  const [left, right] = [single(parser, first), single(parser, parser.expression())];
  const constant = [...namesIn(right)].every((name) => quantityIn(name) !== undefined);
  if (assigns && constant && left.op === "name" && derivativeIn(left.name) === undefined) {
    const name = asName(parser, left, "a name");
    statements.push({ type: "declaration", source, at, name, value: right });
  } else statements.push({ type: "equation", source, at, role: "equation", left, right });
}

/**
 * Parses a model, with or without the `@reaction_network begin ... end` around it.
 *
 * @throws {InputError} With the line and column of the first mistake.
 */
export function parseModel(source: Source): Definition {
  const definition: Definition = { source, statements: [] };
  const parser = new Parser(
    source,
    dialectFor(
      source,
      (time, at) => definition.statements.push({ type: "break", source, at, time }),
    ),
  );
  const readOne = (): void => readStatement(parser, definition);
  parser.skipBreaks();
  if (parser.sees("=", 1) && WRAPPERS.includes(parser.peek(2).text)) {
    parser.next();
    parser.next();
  }
  if (WRAPPERS.some((wrapper) => parser.accept(wrapper))) {
    if (!parser.sees("begin")) parser.next();
    parser.expect("begin");
    readLines(parser, true, readOne);
    // DiffEqBiological lists the parameters here.
    if (parser.peek().kind === "name") {
      OPTIONS["@parameters"](parser, definition, { source, at: 0 });
    }
  }
  readLines(parser, false, readOne);
  return definition;
}
