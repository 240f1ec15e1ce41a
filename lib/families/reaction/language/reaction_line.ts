/** One line of the form `rate, left ARROW right, [metadata]`. */
import { quote } from "../../../base/text.ts";
import { BINDING, type Parser } from "../../../expr/parse.ts";
import { toText } from "../../../expr/print.ts";
import { add, type Expr, isNumber, mul, ONE } from "../../../expr/tree.ts";
import { asName, readFlag, single } from "./dialect.ts";
import { readMetadata } from "./metadata.ts";
import type { Pair, ReactionStatement } from "./statements.ts";

type Direction = "forward" | "backward" | "both";

const SPELLINGS: [Direction, string, string][] = [
  ["forward", "--> -> > → ↣ ↦ ⇾ ⟶ ⟼ ⥟ ⇀ ⇁", "=> ⇒ ⟾"],
  ["backward", "<-- < ← ↢ ↤ ⇽ ⟵ ⟻ ⥚ ⥞ ↼ ↽", "<= ⇐ ⟽"],
  ["both", "<--> <-> ↔ ⟷ ⇄ ⇆ ⇌ ⇋", "⇔ ⟺"],
];

/** Every arrow, with whether it uses the rate as it is. */
export const ARROWS: ReadonlyMap<string, { direction: Direction; asIs: boolean }> = new Map(
  SPELLINGS.flatMap(([direction, ...groups]) =>
    groups.flatMap((group, i) =>
      group.split(" ").map((arrow) => [arrow, { direction, asIs: i === 1 }] as const)
    )
  ),
);

/** A side as species with coefficients, in order of first appearance. */
function termsOf(parser: Parser, side: Expr): Pair[] {
  const terms = new Map<string, Pair>();
  const collect = (node: Expr, factor: Expr): void => {
    if (isNumber(node, 0)) return;
    if (node.op === "+") return node.args.forEach((term) => collect(term, factor));
    if (node.op === "*") {
      const coefficient = single(parser, node.args[0]);
      if (coefficient.op === "neg" || (coefficient.op === "number" && coefficient.value < 0)) {
        throw parser.error(node.at, `expected a positive coefficient in ${quote(toText(node))}`);
      }
      return collect(node.args[1], mul(factor, coefficient));
    }
    const wanted = node.op === "/"
      ? "a species, with any fraction in brackets as in (1/2)*X"
      : "a species or 0";
    const species = asName(parser, node, wanted);
    const earlier = terms.get(species.name);
    terms.set(species.name, earlier ? [earlier[0], add(earlier[1], factor)] : [species, factor]);
  };
  collect(side, ONE);
  return [...terms.values()].filter(([, coefficient]) => !isNumber(coefficient, 0));
}

function readSide(parser: Parser): Expr {
  parser.skipBreaks();
  parser.spacedProducts = true;
  const side = parser.expression(BINDING.sum);
  parser.spacedProducts = false;
  return side;
}

/** Reads the rest of a reaction's line, after its rate and the comma. */
export function readReactions(parser: Parser, rate: Expr, at: number): ReactionStatement[] {
  const left = readSide(parser);
  const mark = parser.peek();
  const arrow = mark.kind === "mark" ? ARROWS.get(mark.text) : undefined;
  if (!arrow) throw parser.unexpected('an arrow such as "-->", "<-->" or "=>"');
  parser.next();
  if (parser.peek().kind === "break") throw parser.unexpected("a species or 0");
  const right = readSide(parser);
  const { direction } = arrow;
  if (direction === "both" && (rate.op !== "tuple" || rate.args.length !== 2)) {
    const found = quote(toText(rate));
    throw parser.error(at, `expected rates (forward, backward) for "${mark.text}", found ${found}`);
  }
  const halves = direction === "both" && rate.op === "tuple"
    ? [[rate.args[0], left, right], [rate.args[1], right, left]]
    : [direction === "forward" ? [rate, left, right] : [rate, right, left]];
  const notes = readNotes(parser, arrow.asIs);
  return halves.flatMap((parts, half) => {
    const tuples = parts.flatMap((part) => part.op === "tuple" ? [part] : []);
    const count = tuples[0]?.args.length ?? 1;
    const odd = tuples.find(({ args }) => args.length !== count);
    if (odd) {
      throw parser.error(odd.at, `expected ${count} items in each tuple, found ${odd.args.length}`);
    }
    if (notes.length > 1 && notes.length !== (halves.length > 1 ? 2 : count)) {
      throw parser.error(
        at,
        "expected one list of metadata, or one for each direction or reaction",
      );
    }
    return Array.from({ length: count }, (_, i): ReactionStatement => {
      const [k, from, to] = parts.map((part) => part.op === "tuple" ? part.args[i] : part);
      return {
        type: "reaction",
        source: parser.source,
        at,
        rate: single(parser, k),
        substrates: termsOf(parser, from),
        products: termsOf(parser, to),
        ...notes[notes.length === 1 ? 0 : halves.length > 1 ? half : i],
      };
    });
  });
}

type Notes = Pick<ReactionStatement, "asIs" | "noise" | "reversible">;

/** The metadata at the end of a line: one list for all its reactions, or a tuple of lists. */
function readNotes(parser: Parser, asIs: boolean): Notes[] {
  if (!parser.accept(",")) return [{ asIs }];
  const readOne = (): Notes => {
    if (!parser.sees("[")) throw parser.unexpected("metadata such as [noise_scaling = 0.5]");
    const note: Notes = { asIs };
    readMetadata(parser, {
      only_use_rate: () => note.asIs = readFlag(parser),
      reversible: () => note.reversible = readFlag(parser),
      noise_scaling: () => note.noise = single(parser, parser.expression()),
    });
    return note;
  };
  const notes = parser.accept("(") ? parser.items(")", readOne) : [readOne()];
  return notes.length > 0 ? notes : [{ asIs }];
}
