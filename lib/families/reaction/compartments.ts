/**
 * Species in compartments. The law of their reactions is an amount in unit time.
 *
 * A concentration in a compartment of fixed size is a state, and gains the law over that size. Where
 * the size changes, the state is `amount(A)`, which the change keeps, and `A` is worked out from it.
 */
import { listOf, quote } from "../../base/text.ts";
import { add, apply, div, type Expr, mul, namesIn, ref, ZERO } from "../../expr/tree.ts";
import { sortEquations } from "./equations.ts";
import {
  aspectName,
  derivativeName,
  mistake,
  type Name,
  only,
  type Pair,
  type ReactionStatement,
} from "./language/statements.ts";
import type { Entity, Network } from "./network.ts";
import { netChange } from "./rate_laws.ts";

type Entities = Network["entities"];

/** The compartment that a name is a concentration in, if it is one. */
export function dilutedIn(entity: Entity | undefined): Name | undefined {
  return entity?.amount ? undefined : entity?.compartment;
}

/** The state that holds a species: its amount if the network has that, and else itself. */
export function stateOf(entities: Entities, name: string): string {
  const amount = aspectName("amount", name);
  return entities.has(amount) ? amount : name;
}

function checkResidences({ entities, statements, reactors }: Network): void {
  for (const { name } of reactors.flatMap(({ species }) => species)) {
    const entity = entities.get(name)!;
    if (!entity.compartment && !entity.amount) continue;
    const cause = `${quote(name)} has a compartment or is an amount, but is also in the reactor`;
    throw mistake(entity, `${cause}; use compartments, or @volume with its feeds and doses`);
  }
  for (const entity of entities.values()) {
    const { compartment } = entity;
    if (!compartment || entities.get(compartment.name)!.kind !== "species") continue;
    const cause = `expected the size of a compartment, found the species ${
      quote(compartment.name)
    }`;
    throw mistake(entity, cause, compartment);
  }
  for (const reaction of only(statements, "reaction")) {
    const species = [...reaction.substrates, ...reaction.products]
      .map(([{ name }]) => entities.get(name)!).filter(({ kind }) => kind === "species");
    const homeless = species.find(({ compartment, amount }) => !compartment && !amount);
    if (!homeless || !species.some(({ compartment }) => compartment)) continue;
    const cause = `${quote(homeless.name.name)} has no compartment, as others in its reaction do`;
    throw mistake(reaction, `${cause}; declare it with [compartment = ...]`);
  }
}

/**
 * A network with a state for the amount of each concentration whose compartment changes its size.
 *
 * @param all Whether those in compartments of fixed size get one too.
 * @throws {InputError} If the compartments contradict the reactor or each other.
 */
export function withAmounts(network: Network, all = false): Network {
  const declared = [...network.entities.values()];
  if (!declared.some(({ compartment, amount }) => compartment || amount)) return network;
  checkResidences(network);
  const { differential, explicit } = sortEquations(network);
  const assigned = new Set(
    only(network.statements, "event").flatMap(({ sets }) => sets.map(([{ name }]) => name)),
  );
  const isFixed = ({ name }: Name): boolean =>
    network.entities.get(name)!.kind === "parameter" && !assigned.has(name);
  const jumps = ({ name }: Name): boolean => {
    const names = new Set([name]);
    for (const each of names) {
      for (const used of namesIn(explicit.get(each)?.expr ?? [])) names.add(used);
    }
    return [...names].some((each) => assigned.has(each));
  };
  const entities: Entities = new Map();
  const statements = [...network.statements];
  for (const entity of declared) {
    const { name, kind, source, at, boundary, conversionFactor } = entity;
    const compartment = dilutedIn(entity);
    entities.set(name.name, entity);
    if (kind !== "species" || !compartment || (!all && isFixed(compartment))) continue;
    // An equation is for the concentration itself. Only an event's change of size keeps the amount.
    const own = differential.get(name.name);
    if (explicit.has(name.name) || (own && !jumps(compartment))) continue;
    const amount: Name = { op: "name", name: aspectName("amount", name.name) };
    if (own) {
      const still = network.entities.get(compartment.name)!.kind === "parameter";
      const growth = still ? ZERO : mul(name, ref(derivativeName(compartment.name)));
      statements[statements.indexOf(own.equation)] = {
        ...own.equation,
        left: ref(derivativeName(amount.name)),
        right: add(mul(own.expr, compartment), growth),
      };
    }
    entities.set(amount.name, {
      ...{ type: "declaration", source, at, name: amount, kind },
      ...{ compartment, amount: true, boundary, conversionFactor },
    });
    const right = apply("/", amount, compartment);
    statements.push({ type: "equation", source, at, role: "observable", left: name, right });
  }
  return { ...network, entities, statements };
}

/** What a unit of a reaction's law adds to each state. */
export function stateChanges(reaction: ReactionStatement, entities: Entities): Pair[] {
  return netChange(reaction).flatMap(([species, count]): Pair[] => {
    const state = entities.get(stateOf(entities, species.name))!;
    if (state.kind !== "species" || state.boundary) return [];
    const made = state.conversionFactor ? mul(count, state.conversionFactor) : count;
    const size = dilutedIn(state);
    return [[state.name, size ? div(made, size) : made]];
  });
}

/**
 * The compartment in which mass action takes place: that of the substrates' concentrations, or
 * without substrates that of the products'. Its size turns the law into an amount in unit time.
 *
 * @throws {InputError} If there are several.
 */
export function siteOf(reaction: ReactionStatement, entities: Entities): Name | undefined {
  if (reaction.asIs) return undefined;
  const sitesOf = (side: Pair[]): Name[] =>
    side.flatMap(([{ name }]) => dilutedIn(entities.get(name)) ?? []);
  const consumes = reaction.substrates.some(([{ name }]) => entities.get(name)!.kind === "species");
  const sites = sitesOf(consumes ? reaction.substrates : reaction.products);
  const names = [...new Set(sites.map(({ name }) => name))];
  if (names.length <= 1) return sites[0];
  const cause = `mass action needs one compartment, found ${listOf(names.map(quote))}`;
  throw mistake(reaction, `${cause}; give the amount in unit time as the rate, with "=>"`);
}

/**
 * The amount or the concentration of a species, from the value of its name.
 *
 * @param size The size of its compartment or of its reactor, if it has one.
 */
export function measureOf(
  aspect: "amount" | "concentration",
  { value, amount, size }: { value: Expr; amount: boolean; size?: Expr },
): Expr | undefined {
  if (amount === (aspect === "amount")) return value;
  if (!size) return undefined;
  return amount ? div(value, size) : mul(value, size);
}

/** Why {@link measureOf} gave nothing. */
export function sizeless(aspect: string, name: string): string {
  return `${quote(name)} is in no compartment with a size, so it has no ${aspect}`;
}
