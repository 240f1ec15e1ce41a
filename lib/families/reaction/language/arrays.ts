/** Arrays of names, as in `@species X(t)[1:3]`. Each element is a name of its own: `X[2]` is `X_2`. */
import { counted, quote } from "../../../base/text.ts";
import { elementName, type Parser } from "../../../expr/parse.ts";
import { type Expr, forEachNode } from "../../../expr/tree.ts";
import { single } from "./dialect.ts";
import { mapExprs, type Name, type NetworkDefinition } from "./statements.ts";

/** The most elements that the arrays of one text may have together. */
const MAX_ELEMENTS = 100_000;

/** Reads `[1:3]` or `[1:2, 1:4]` if it comes next, and gives the elements' names row by row. */
export function readElements(
  parser: Parser,
  array: Name,
  into: NetworkDefinition,
): Name[] | undefined {
  if (!parser.seesIndex()) return undefined;
  parser.next();
  const ranges = parser.items("]", () => {
    const first = parser.index();
    parser.expect(":", "a range such as 1:3");
    const { at } = parser.peek(), last = parser.index();
    if (last < first) throw parser.error(at, `expected a rising range, found ${first}:${last}`);
    return { first, length: last - first + 1 };
  });
  const arrays = into.arrays ??= { names: new Set(), elements: new Set() };
  const count = ranges.reduce((product, { length }) => product * length, 1);
  if (arrays.elements.size + count > MAX_ELEMENTS) {
    throw parser.error(array.at, `expected at most ${MAX_ELEMENTS} elements in all arrays`);
  }
  let indices: number[][] = [[]];
  for (const { first, length } of ranges) {
    indices = indices.flatMap((outer) => Array.from({ length }, (_, i) => [...outer, first + i]));
  }
  const elements = indices.map((index) => ({ ...array, name: elementName(array.name, index) }));
  arrays.names.add(array.name);
  for (const { name } of elements) arrays.elements.add(name);
  return elements;
}

/** Reads an array's default: one value for all its elements, or a list with one for each. */
export function readElementValues(parser: Parser, count: number): Expr[] {
  const given = parser.expression();
  if (given.op !== "list") return new Array(count).fill(single(parser, given));
  if (given.args.length === count) return given.args.map((value) => single(parser, value));
  throw parser.error(given.at, `expected ${counted(count, "value")}, found ${given.args.length}`);
}

/** Refuses an element that no array has, and an array's name without an index. */
export function checkElements(parser: Parser, { arrays, statements }: NetworkDefinition): void {
  for (const [name, { text, at }] of parser.indexed) {
    if (arrays?.elements.has(name)) continue;
    const cure = "declare one, as in @species X(t)[1:3] or @parameters k[1:3]";
    throw parser.error(at, `${quote(text)} is in no declared array; ${cure}`);
  }
  if (!arrays) return;
  const exprs: Expr[] = [];
  mapExprs(statements, (expr) => (exprs.push(expr), expr));
  forEachNode(exprs, (node) => {
    if (node.op !== "name" || !arrays.names.has(node.name)) return;
    throw parser.error(
      node.at,
      `${quote(node.name)} is an array; name one element, as in ${node.name}[1]`,
    );
  });
}
