/** Reads a model's text into statements. */
import { quote, suggest } from "../../../base/text.ts";
import { Parser } from "../../../expr/parse.ts";
import type { SourceText } from "../../../expr/tokens.ts";
import { type Expr, namesIn } from "../../../expr/tree.ts";
import { checkElements } from "./arrays.ts";
import { asName, dialectFor, isFreeName, readName, single } from "./dialect.ts";
import { acceptEquals, OPTIONS } from "./options.ts";
import { ARROWS, readReactions } from "./reaction_line.ts";
import {
  derivativeIn,
  derivativeName,
  type NetworkDefinition,
  quantityIn,
  type ReactionStatement,
} from "./statements.ts";

const MAX_STATEMENTS = 200_000;
const WRAPPERS = [
  "@reaction_network",
  "@network_component",
  "@min_reaction_network",
  "@empty_reaction_network",
];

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

function readOption(parser: Parser, into: NetworkDefinition): void {
  const { text, at } = parser.next();
  if (!Object.hasOwn(OPTIONS, text)) {
    const cure = text.startsWith("@add_constraint")
      ? '; give totals as the "constraints" of a search for steady states'
      : suggest(text, Object.keys(OPTIONS));
    throw parser.error(at, `unknown option ${quote(text)}${cure}`);
  }
  const readOne = (): void =>
    OPTIONS[text](parser, into, { source: parser.source, at: parser.peek().at });
  if (text !== "@require_declaration" && parser.accept("begin")) readLines(parser, true, readOne);
  else readOne();
}

/** Takes `dA/dt` for `D(A)`, so that printed equations can be read back. */
function withDerivative(left: Expr): Expr {
  const [top, bottom] = left.op === "/"
    ? left.args.map((arg) => arg.op === "name" ? arg.name : "")
    : [];
  return bottom === "dt" && top[0] === "d" && isFreeName(top.slice(1))
    ? { op: "name", name: derivativeName(top.slice(1)), at: left.at }
    : left;
}

/** Takes one of some macros if it comes next, alone or after `name =`. */
function acceptMacro(parser: Parser, macros: string[]): boolean {
  const ahead = parser.peek().kind === "name" && parser.sees("=", 1) ? 2 : 0;
  if (!macros.some((macro) => parser.sees(macro, ahead))) return false;
  for (let i = 0; i <= ahead; i++) parser.next();
  return true;
}

/** Reads what follows a macro that holds a whole network. */
function readWrapped(parser: Parser, into: NetworkDefinition): void {
  const named = (): boolean => parser.peek().kind === "name" && !parser.sees("begin");
  if (named()) parser.next();
  // DiffEqBiological names the parameter that scales the noise here, and lists them all at the end.
  if (named()) into.noise = readName(parser);
  if (parser.peek().kind === "break" || parser.peek().kind === "end") return;
  parser.expect("begin");
  readLines(parser, true, () => readStatement(parser, into));
  if (named()) OPTIONS["@parameters"](parser, into, { source: into.source, at: 0 });
}

/** Reads `name: rate, A --> B`. */
function readLabelled(parser: Parser): ReactionStatement {
  const label = readName(parser);
  parser.expect(":");
  const rate = parser.expression();
  parser.expect(",", '"," after a rate');
  const reactions = readReactions(parser, rate, label.at!);
  if (reactions.length === 1) return { ...reactions[0], label };
  const cause = `expected one reaction for the name ${
    quote(label.name)
  }, found ${reactions.length}`;
  throw parser.error(label.at, cause);
}

function readStatement(parser: Parser, into: NetworkDefinition): void {
  const { source, statements } = into;
  acceptMacro(parser, ["@reaction"]);
  const { kind, at } = parser.peek();
  if (statements.length > MAX_STATEMENTS) {
    throw parser.error(at, `expected at most ${MAX_STATEMENTS} reactions and other statements`);
  }
  if (kind === "option") return readOption(parser, into);
  if (kind === "name" && parser.sees(":", 1)) return void statements.push(readLabelled(parser));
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
  const [left, right] = [
    withDerivative(single(parser, first)),
    single(parser, parser.expression()),
  ];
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
export function parseModel(source: SourceText): NetworkDefinition {
  const definition: NetworkDefinition = { source, statements: [] };
  const parser = new Parser(
    source,
    dialectFor(
      source,
      (time, at) => definition.statements.push({ type: "break", source, at, time }),
    ),
  );
  for (parser.skipBreaks(); parser.sees("using") && parser.peek(1).kind === "name";) {
    parser.next();
    do readName(parser); while (parser.accept(","));
    parser.skipBreaks();
  }
  if (acceptMacro(parser, WRAPPERS)) readWrapped(parser, definition);
  readLines(parser, false, () => readStatement(parser, definition));
  checkElements(parser, definition);
  return { ...definition, notes: parser.notes };
}
