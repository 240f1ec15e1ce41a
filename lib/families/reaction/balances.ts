/** Each state's time derivative: its reactions or its equation, and the reactor's flows. */
import { quote } from "../../base/text.ts";
import { div, type Expr, isNumber, mul, neg, ONE, ref, sumOf } from "../../expr/tree.ts";
import { stateChanges } from "./compartments.ts";
import type { SortedEquations } from "./equations.ts";
import { derivativeName, mistake, only, type ReactionStatement } from "./language/statements.ts";
import type { Network } from "./network.ts";

/**
 * The terms of each derivative that has any, before names are resolved, and the states that
 * more than reactions change.
 *
 * With inflows F at concentrations c_F and an outflow Q, the amount obeys d(cV)/dt = ΣF·c_F − Q·c,
 * so c gains ΣF·c_F/V − (dV/dt + Q)·c/V. Without an equation of its own, dV/dt is ΣF − Q.
 */
export function balancesOf(
  { entities, statements, reactors }: Network,
  { differential, explicit }: SortedEquations,
  lawOf: (reaction: ReactionStatement) => Expr,
): { terms: Map<string, Expr[]>; driven: Set<string> } {
  const terms = new Map([...differential].map(([name, { expr }]) => [name, [expr]]));
  const driven = new Set(
    [...differential].filter(([, { expr }]) => !isNumber(expr, 0)).map(([name]) => name),
  );
  const gain = (name: string, term: Expr, reacts = false): void => {
    if (!reacts) driven.add(name);
    if (!terms.get(name)?.push(term)) terms.set(name, [term]);
  };
  for (const reaction of only(statements, "reaction")) {
    for (const [{ name }, count] of stateChanges(reaction, entities)) {
      const equation = (differential.get(name) ?? explicit.get(name))?.equation;
      if (equation) {
        const cure = differential.has(name)
          ? `to add a term, write it as a reaction: rate, 0 => ${name}`
          : "give the expression another name";
        throw mistake(
          equation,
          `${quote(name)} has an equation, but reactions change it too; ${cure}`,
        );
      }
      const [made, size] = count.op === "/" && entities.get(name)!.compartment
        ? count.args
        : [count, ONE];
      gain(name, div(mul(made, lawOf(reaction)), size), true);
    }
  }
  for (const { volume: { name: volume, dilution }, species, flows } of reactors) {
    const defined = explicit.get(volume.name);
    if (defined) throw mistake(defined.equation, `expected D(${volume.name}) for the volume`);
    const own = differential.has(volume.name);
    const flowsOf = (type: string): Expr[] =>
      flows.filter((each) => each.type === type).map(({ flow }) => flow);
    const [entering, leaving] = [flowsOf("feed"), flowsOf("outflow")];
    if (!own) { for (const flow of [...entering, ...leaving.map(neg)]) gain(volume.name, flow); }
    for (const feed of flows) {
      for (const [name, level] of feed.holds) {
        if (explicit.has(name.name)) {
          throw mistake(feed, `${quote(name.name)} is fixed by an equation`, name);
        }
        gain(name.name, div(mul(feed.flow, level), volume));
      }
    }
    const swelling = own ? [ref(derivativeName(volume.name)), ...leaving] : entering;
    if (!dilution || swelling.length === 0) continue;
    const rate = div(sumOf(swelling), volume);
    for (const each of species) if (!explicit.has(each.name)) gain(each.name, neg(mul(rate, each)));
  }
  return { terms, driven };
}
