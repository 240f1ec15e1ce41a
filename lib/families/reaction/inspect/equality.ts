import { toText } from "../../../expr/print.ts";
import type { Expr } from "../../../expr/tree.ts";
import type { Assignment, StoichiometricTerm, System } from "../system.ts";

/** A text that two systems share when they have the same parts, in any order. Values do not count. */
export function fingerprint(system: System): string {
  const { states, reactions } = system;
  const bag = (items: unknown[]): string[] => items.map((item) => JSON.stringify(item)).sort();
  const side = (terms: StoichiometricTerm[]): string[] =>
    bag(terms.map(({ species, coefficient }) => [states[species].name, toText(coefficient)]));
  const sets = (assignments: Assignment[]): string[] =>
    bag(assignments.map(({ name, value }) => [name, toText(value)]));
  // The order of terms in a sum, and of factors in a law, follows the order of writing.
  const parts = (expr: Expr, op: string): Expr[] =>
    "args" in expr && expr.op === op ? expr.args.flatMap((arg) => parts(arg, op)) : [expr];
  const unordered = (expr: Expr): unknown => {
    if (!("args" in expr)) return toText(expr);
    const commutes = expr.op === "+" || expr.op === "*";
    return [
      expr.op,
      commutes
        ? parts(expr, expr.op).map((part) => String(unordered(part))).sort()
        : expr.args.map(unordered),
      ")",
    ];
  };
  return JSON.stringify([
    bag(states.map(({ name, kind, rhs }) => [name, kind, unordered(rhs)])),
    bag(system.algebraics.map(({ name, residual }) => [name, unordered(residual)])),
    bag(system.parameters.map(({ name }) => name)),
    bag(
      reactions.map((
        each,
      ) => [
        unordered(each.rate),
        unordered(each.law),
        each.asIs,
        side(each.substrates),
        side(each.products),
        toText(each.noiseScaling),
      ]),
    ),
    bag(system.observables.map(({ name, expr }) => [name, unordered(expr)])),
    bag(
      system.events.map((
        { text, assignments },
      ) => [text.replace(/=> \[[^\]]*\]/, ""), sets(assignments)]),
    ),
    bag(system.doses.map(({ time, assignments }) => [toText(time), sets(assignments)])),
    bag(system.inputs),
  ]);
}
