/** What follows from a system's stoichiometry. */
import { InputError } from "../../../base/errors.ts";
import { quote } from "../../../base/text.ts";
import { toText } from "../../../expr/print.ts";
import { type Expr, mul, namesIn, num, ref, sumOf } from "../../../expr/tree.ts";
import {
  addMultiple,
  dependentRows,
  type SparseVector,
} from "../../../numeric/linalg/null_space.ts";
import type { Reaction, StoichiometricTerm, System } from "../system.ts";
import { numericValues, parameterReader } from "../values.ts";
import type { ConservationLaw, DependencyGraphs, Stoichiometry } from "./types.ts";

/** The parameters that stand in stoichiometric coefficients. */
export function coefficientNames({ reactions }: System): Set<string> {
  return namesIn(
    reactions.flatMap(({ substrates, products, net }) =>
      [...substrates, ...products, ...net].map((term) => term.coefficient)
    ),
  );
}

/** @throws {InputError} If a coefficient changes with time. */
export function requireFixedCoefficients({ reactions }: System, action: string): void {
  const text = reactions.find(({ varying }) => varying)?.text;
  if (text === undefined) return;
  throw new InputError(`Cannot ${action}: a coefficient of ${quote(text)} changes with time`);
}

function ownValues(
  system: System,
  action: string,
): { x: Float64Array; valueOf: (expr: Expr) => number } {
  const needed = coefficientNames(system);
  const { x, p } = numericValues(system, {}, action, (name) => !needed.has(name));
  return { x, valueOf: parameterReader(system, p) };
}

/** The matrices, with a row for each of `species`. */
export function stoichiometryOf(system: System, species: readonly string[]): Stoichiometry {
  requireFixedCoefficients(system, "give the stoichiometry");
  const { valueOf } = ownValues(system, "give the stoichiometry");
  const matrix = (side: (reaction: Reaction) => StoichiometricTerm[]): number[][] => {
    const rows = new Map(species.map((name) => [name, system.reactions.map(() => 0)]));
    system.reactions.forEach((reaction, j) => {
      for (const term of side(reaction)) {
        rows.get(system.states[term.species].name)![j] = valueOf(term.coefficient);
      }
    });
    return [...rows.values()];
  };
  return {
    species: [...species],
    substrates: matrix(({ substrates }) => substrates),
    products: matrix(({ products }) => products),
    net: matrix(({ net }) => net),
  };
}

/** Scales weights to the smallest whole numbers, if there are any. */
function tidied(weights: SparseVector): SparseVector {
  const values = [...weights.values()];
  const isWhole = (value: number): boolean =>
    Math.abs(value - Math.round(value)) < 1e-9 * Math.abs(value);
  let scale = 1;
  while (scale <= 60 && !values.every((value) => isWhole(value * scale))) scale++;
  return new Map(
    [...weights].sort(([a], [b]) => a - b).map((
      [i, value],
    ) => [i, scale > 60 ? value : Math.round(value * scale)]),
  );
}

/** A basis of the weighted sums of rows that vanish, with positive weights where that is easy. */
export function invariantsOf(rows: readonly SparseVector[]): SparseVector[] {
  // Complexes tend to be named after their parts. Going backwards gives each part a law of its own.
  const last = rows.length - 1;
  const laws = [...dependentRows([...rows].reverse()).values()].reverse()
    .map((weights) => new Map([...weights].map(([i, value]) => [last - i, value])));
  const negatives = (law: SparseVector): number[] => [...law.keys()].filter((i) => law.get(i)! < 0);
  for (const law of laws) {
    for (const i of negatives(law)) {
      const other = laws.find((each) => each.has(i) && negatives(each).length === 0);
      if (other && law.get(i)! < 0) addMultiple(law, -law.get(i)! / other.get(i)!, other);
    }
  }
  return laws.map(tidied);
}

/** A weighted sum of states as an expression. */
export function weightedSum(system: System, weights: SparseVector): Expr {
  return sumOf([...weights].map(([i, weight]) => mul(num(weight), ref(system.states[i].name))));
}

/** The laws among the species that only reactions change. Events and doses may still move a total. */
export function conservationLawsOf(system: System): ConservationLaw[] {
  const { x, valueOf } = ownValues(system, "find the conservation laws");
  // A column of its own keeps a state out of every law.
  const rows = system.states.map(({ driven, kind }, i): SparseVector =>
    new Map(kind === "variable" || driven ? [[system.reactions.length + i, 1]] : [])
  );
  system.reactions.forEach(({ net }, j) => {
    for (const { species, coefficient } of net) rows[species].set(j, valueOf(coefficient));
  });
  return invariantsOf(rows).map((law) => {
    const total = [...law].reduce((sum, [i, weight]) => sum + weight * x[i], 0);
    return {
      text: toText(weightedSum(system, law)),
      coefficients: Object.fromEntries(
        [...law].map(([i, weight]) => [system.states[i].name, weight]),
      ),
      ...Number.isNaN(total) ? {} : { total },
    };
  });
}

/** The same, or none if a coefficient has no number yet. */
export function knownLaws(system: System): ConservationLaw[] {
  const counted = coefficientNames(system);
  return system.parameters.some(({ name, value }) => counted.has(name) && value?.op !== "number")
    ? []
    : conservationLawsOf(system);
}

/** The graphs, with species numbered as in `species`. */
export function dependencyGraphsOf(
  { states, reactions }: System,
  species: readonly string[],
): DependencyGraphs {
  const places = new Map(species.map((name, i) => [name, i]));
  const sorted = (list: number[]): number[] => [...new Set(list)].sort((a, b) => a - b);
  const reactionToSpecies = reactions.map(({ net }) =>
    sorted(net.map((term) => places.get(states[term.species].name)!))
  );
  const speciesToReactions = species.map((): number[] => []);
  reactions.forEach(({ law }, j) => {
    for (const name of namesIn(law)) speciesToReactions[places.get(name) ?? -1]?.push(j);
  });
  const reactionToReactions = reactionToSpecies.map((changed, j) =>
    sorted([j, ...changed.flatMap((i) => speciesToReactions[i])])
  );
  return { reactionToSpecies, speciesToReactions, reactionToReactions };
}
