/** Writes out each call of a function definition where it stands. */
import { counted, quote } from "../../base/text.ts";
import {
  type Expr,
  folder,
  LIMITS,
  namesIn,
  oversizeTest,
  rewriter,
  substitute,
} from "../../expr/tree.ts";
import { callIn, DELAY, RATE_OF } from "./mathml.ts";
import { flatId, type SbmlPart } from "./parts.ts";
import { faultAt } from "./xml.ts";

/** The deepest that functions may call each other, and the most terms that calls may add in all. */
const MAX_DEPTH = 50, MAX_TERMS = 2_000_000;

/**
 * Leaves in each formula no call but that of `rateOf`.
 *
 * @throws {InputError} If a function is unknown or calls itself, or a formula uses `delay`.
 */
export function inlineCalls(parts: readonly SbmlPart[]): void {
  const isDefinition = ({ kind }: SbmlPart): boolean => kind === "functionDefinition";
  const definitions = new Map(parts.filter(isDefinition).map((part) => [part.id!, part]));
  const bodies = new Map<SbmlPart, Expr>(), open = new Set<SbmlPart>();
  const oversize = oversizeTest();
  const sizeOf = folder<number>((_, sizes) => sizes.reduce((a, b) => a + b, 1));
  let terms = 0;
  const bodyOf = (definition: SbmlPart): Expr => {
    if (bodies.has(definition)) return bodies.get(definition)!;
    const { element, id, math } = definition, name = quote(flatId(id!));
    if (!math) throw faultAt(element, `the function ${name} is called, but has no formula`);
    if (open.has(definition)) throw faultAt(element, `the function ${name} calls itself`);
    if (open.size >= MAX_DEPTH) {
      throw faultAt(element, `expected functions that call each other at most ${MAX_DEPTH} deep`);
    }
    open.add(definition);
    bodies.set(definition, inlined(definition));
    open.delete(definition);
    return bodies.get(definition)!;
  };
  const inlined = ({ element, math }: SbmlPart): Expr => {
    const checked = (expr: Expr): Expr => {
      if (!oversize(expr) && terms <= MAX_TERMS) return expr;
      const limits = `${LIMITS.size} terms, nested ${LIMITS.depth} deep`;
      throw faultAt(element, `the formula is too large when written out; the limit is ${limits}`);
    };
    // The bodies come first, so that the depth of one formula does not add to that of another.
    for (const name of namesIn(math!)) if (definitions.has(name)) bodyOf(definitions.get(name)!);
    return checked(
      rewriter((node) => {
        const call = callIn(node);
        if (!call || call.name === RATE_OF) return undefined;
        if (call.name === DELAY) throw faultAt(element, "the function delay() is not supported");
        const definition = definitions.get(call.name), name = quote(flatId(call.name));
        if (!definition) throw faultAt(element, `there is no function ${name}`);
        const body = bodyOf(definition), { args } = call;
        if (args.length !== definition.arity) {
          const wanted = counted(definition.arity!, "argument");
          throw faultAt(element, `the function ${name} takes ${wanted}, found ${args.length}`);
        }
        terms += sizeOf(body);
        return checked(substitute(body, new Map(args.map((arg, i) => [`#${i}`, arg]))));
      })(math!),
    );
  };
  for (const part of parts) {
    if (part.math && !isDefinition(part) && part.kind !== "constraint") part.math = inlined(part);
  }
}
