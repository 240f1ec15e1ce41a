/** A stochastic simulation as plain data, and the checks that it makes sense. */
import { InputError } from "../../../base/errors.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import { type Expr, namesIn } from "../../../expr/tree.ts";
import { coefficientNames, requireFixedCoefficients } from "../inspect/structure.ts";
import type { StoichiometricTerm, System } from "../system.ts";
import type { Change } from "./walker.ts";

/** How random paths are made: exact jumps, tau-leaping, or the chemical Langevin equation. */
export type StochasticMethod = "ssa" | "tau" | "langevin";

/** All that a worker needs beside the model. */
export interface Plan {
  method: StochasticMethod;
  start: number;
  /** In rising order. */
  times: number[];
  x: Float64Array;
  p: Float64Array;
  outputs: string[];
  seed: number;
  noiseScaling?: number;
  maxChange: number;
  maxStep?: number;
  maxSteps: number;
  maxPopulation: number;
}

function refuse(cause: string): never {
  throw new InputError(`Cannot simulate: ${cause}`);
}

/**
 * What each reaction does to the states.
 *
 * @throws {InputError} If the model makes no sense for the method, with the reason.
 */
export function checkedChanges(
  system: System,
  { method, x }: Plan,
  valueOf: (expr: Expr) => number,
): Change[][] {
  const { states, reactions, algebraics, events, doses } = system;
  if (reactions.length === 0) refuse("the model has no reactions, so nothing in it is random");
  if (algebraics.length > 0) {
    refuse(`random paths cannot follow the implicit equation for ${quote(algebraics[0].name)}`);
  }
  requireFixedCoefficients(system, "simulate");
  const net = reactions.find(({ reversible }) => reversible);
  if (net) {
    const cause = `the rate of ${quote(net.text)} is the difference of two directions`;
    refuse(`${cause}, which each have their own noise; write it as two reactions`);
  }
  const counted = coefficientNames(system);
  for (const { text, assignments } of events) {
    const moved = assignments.find(({ name }) => counted.has(name));
    if (moved) refuse(`${quote(text)} changes the coefficient ${quote(moved.name)}`);
  }
  const changes = reactions.map(({ net }) =>
    net.map(({ species, coefficient }) => ({ species, by: valueOf(coefficient) }))
  );
  if (method === "langevin") return changes;
  const instead = 'use the method "langevin"';
  const driven = states.find((state) => state.driven)?.name;
  if (driven !== undefined) {
    refuse(`${quote(driven)} changes continuously, which jumps cannot follow; ${instead}`);
  }
  if (doses.length > 0) {
    refuse(`a dose dilutes counts to fractions; write it as an event, or ${instead}`);
  }
  const counts = new Set(states.map(({ name }) => name));
  const crossing = events.find(({ trigger }) =>
    trigger.kind === "crossing" && [...namesIn(trigger.roots)].some((name) => counts.has(name))
  );
  if (crossing) {
    refuse(
      `counts jump past the level of ${
        quote(crossing.text)
      }; write it as a discrete event with a condition`,
    );
  }
  for (const { text, substrates, products, net } of reactions) {
    const numbers = (terms: StoichiometricTerm[]): number[] =>
      terms.map(({ coefficient }) => valueOf(coefficient));
    const odd = [...numbers([...substrates, ...products]), ...numbers(net).map(Math.abs)]
      .find((n) => !Number.isInteger(n) || n < 0);
    if (odd !== undefined) {
      refuse(
        `${quote(text)} has the coefficient ${
          formatNumber(odd)
        }, and a jump moves whole molecules; ${instead}`,
      );
    }
  }
  states.forEach(({ name, kind, residence }, i) => {
    if (kind !== "species" || residence?.boundary || (Number.isInteger(x[i]) && x[i] >= 0)) return;
    refuse(
      `${quote(name)} starts at ${
        formatNumber(x[i], 12)
      }, and jumps need counts of molecules; give a whole number, or ${instead}`,
    );
  });
  return changes;
}
