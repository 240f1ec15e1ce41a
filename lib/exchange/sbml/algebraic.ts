/** Finds the unknown of each algebraic rule, which SBML does not name. */
import { listOf, quote } from "../../base/text.ts";
import { differentiate } from "../../expr/differentiate.ts";
import {
  div,
  type Expr,
  folder,
  isNumber,
  mul,
  namesIn,
  neg,
  sumOf,
  ZERO,
} from "../../expr/tree.ts";
import { matching } from "../../families/reaction/equations.ts";
import { flagOf, flatId, type SbmlPart } from "./parts.ts";
import type { PlacedMath, SbmlQuantities, SbmlQuantity } from "./quantities.ts";
import { faultAt } from "./xml.ts";

/** Whether a quantity may change, and nothing else says how. */
function isUndecided({ part, rule, rate, reacts }: SbmlQuantity): boolean {
  if (rule || rate || reacts || part.kind === "localParameter") return false;
  return !flagOf(part, "constant", part.kind !== "species", false);
}

/** If `math` is a·x + b with no x in a or b, then b. */
function constantTerm(math: Expr, x: string): Expr | undefined {
  return folder<{ rest: Expr; hasX: boolean } | undefined>((node, args) => {
    if (node.op === "name" && node.name === x) return { rest: ZERO, hasX: true };
    if (args.includes(undefined)) return undefined;
    if (!args.some((arg) => arg!.hasX)) return { rest: node, hasX: false };
    const rests = args.map((arg) => arg!.rest), [a, b] = rests;
    if (node.op === "+") return { rest: sumOf(rests), hasX: true };
    if (node.op === "neg") return { rest: neg(a), hasX: true };
    if (node.op === "*" && args[0]!.hasX !== args[1]!.hasX) return { rest: mul(a, b), hasX: true };
    return node.op === "/" && !args[1]!.hasX ? { rest: div(a, b), hasX: true } : undefined;
  })(math)?.rest;
}

/**
 * Gives each algebraic rule an unknown. One that is linear in the only unknown that it still has
 * becomes that unknown's rule, so that initial values can follow from it.
 *
 * @returns The rules that stay implicit.
 * @throws {InputError} If there are too many rules, or too few.
 */
export function solveAlgebraicRules(
  parts: readonly SbmlPart[],
  quantities: SbmlQuantities,
): PlacedMath[] {
  const rules = parts.flatMap(({ kind, math, element }) =>
    kind === "algebraicRule" && math ? [{ math, element }] : []
  );
  const candidatesOf = ({ math }: PlacedMath): string[] =>
    [...namesIn(math)].filter((id) => {
      const quantity = quantities.get(id);
      return quantity !== undefined && isUndecided(quantity) && !quantity.assigned;
    });
  const hasValue = (id: string): boolean => quantities.get(id)!.start !== undefined;
  const candidates = new Map(
    rules.map((rule) => [rule, candidatesOf(rule).sort((a, b) => +hasValue(a) - +hasValue(b))]),
  );
  const { owners, unmatched } = matching(candidates);
  if (unmatched) {
    const cause = "the algebraic rule has no unknown of its own, so the model is overdetermined";
    throw faultAt(unmatched.element, cause);
  }
  for (const [rule, ids] of candidates) {
    const left = ids.filter((id) => !owners.has(id));
    // An unknown that has no value of its own can be decided by nothing else.
    const forced = ids.some((id) => owners.get(id) === rule && !hasValue(id));
    if (left.length === 0 || (forced && left.every(hasValue))) continue;
    const cause = `the algebraic rule could decide any of ${listOf(ids.map(flatId).map(quote))}`;
    throw faultAt(rule.element, `${cause}; mark the others as constant`);
  }
  const implicit = new Map(owners);
  for (let solved = true; solved;) {
    solved = false;
    for (const [id, rule] of implicit) {
      const { math, element } = rule;
      if (candidates.get(rule)!.some((other) => other !== id && implicit.has(other))) continue;
      const rest = constantTerm(math, id), slope = rest && differentiate(math, id);
      if (!rest || !slope || isNumber(slope, 0) || reaches(math, id, quantities)) continue;
      const value = isNumber(slope, -1) ? rest : div(neg(rest), slope);
      quantities.get(id)!.rule = { math: value, element };
      solved = implicit.delete(id);
    }
  }
  for (const id of implicit.keys()) quantities.get(id)!.implicit = true;
  return [...implicit.values()];
}

/** Whether a formula also depends on an id through the rules of others. */
function reaches(math: Expr, id: string, quantities: SbmlQuantities): boolean {
  const seen = namesIn(math);
  for (const other of seen) {
    const used = namesIn(quantities.get(other)?.rule?.math ?? []);
    if (used.has(id)) return true;
    for (const name of used) seen.add(name);
  }
  return false;
}
