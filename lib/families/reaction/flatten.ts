/** Turns a network into the system that solvers read. */
import { quote } from "../../base/text.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { type Expr, namesIn, num, ONE, ref } from "../../expr/tree.ts";
import { Aspects } from "./aspects.ts";
import { balancesOf } from "./balances.ts";
import { conversionOf, DEFAULT_UNITS, inBaseUnits, unitText } from "./base_units.ts";
import { dilutedIn, siteOf, stateChanges, stateOf } from "./compartments.ts";
import { DeclaredValues } from "./declared_values.ts";
import type { Dimensions } from "./dimensions.ts";
import { matchUnknowns, type Solved, type SortedEquations } from "./equations.ts";
import { type Context, doseOf, eventsOf } from "./events.ts";
import {
  aspectIn,
  derivativeName,
  mistake,
  only,
  type Pair,
  quantityIn,
  type ReactionStatement,
  type Spot,
} from "./language/statements.ts";
import type { Entity, Network } from "./network.ts";
import { lacksFactorial, lawsOf, reactionText } from "./rate_laws.ts";
import { Resolver } from "./resolver.ts";
import {
  type Assignment,
  type BaseUnits,
  type Input,
  type Named,
  type Reaction,
  type Residence,
  type StoichiometricTerm,
  type System,
} from "./system.ts";

const lineOf = ({ source, at }: Spot): number => source.text.slice(0, at).split(/\r\n?|\n/).length;

class Flattener implements Context {
  readonly resolver: Resolver;
  readonly #laws = new Map<ReactionStatement, ReturnType<typeof lawsOf>>();
  readonly #balances: ReturnType<typeof balancesOf>;
  readonly #base: BaseUnits;
  readonly #aspects: Aspects;
  readonly #values: DeclaredValues;
  readonly #labelled = new Map<string, ReactionStatement>();
  /** The states that a reaction changes by a coefficient that changes with time. */
  readonly #varied = new Set<string>();
  #states = new Map<string, number>();

  constructor(
    readonly network: Network,
    readonly equations: SortedEquations,
    readonly dimensions: Dimensions,
    readonly units: BaseUnits | undefined,
  ) {
    const { statements, entities } = network;
    this.#base = units ?? DEFAULT_UNITS;
    const changed = new Set(
      only(statements, "event").flatMap(({ sets }) => sets.map(([{ name }]) => name)),
    );
    this.resolver = new Resolver(
      (name, spot) => this.#meaning(name, spot),
      (name) => entities.get(name)?.kind === "parameter" && !changed.has(name),
      (name) => this.#values.inBaseUnits(name),
      network.strictTimes ?? false,
      (name) => equations.explicit.has(name),
    );
    for (const reaction of only(statements, "reaction")) {
      const odd = lacksFactorial(reaction);
      if (odd) {
        const cause = `the coefficient of ${
          quote(odd[0].name)
        } has no factorial to divide the rate by`;
        throw mistake(reaction, `${cause}; add @combinatoric_ratelaws false, or use "=>"`, odd[0]);
      }
      if (reaction.substrates.length > 50) {
        throw mistake(reaction, "expected at most 50 substrates");
      }
      const order = reaction.substrates.reduce(
        (sum, [, n]) => sum + (n.op === "number" ? Math.min(n.value, 171) : 1),
        0,
      );
      if (order > 200 && !reaction.asIs) {
        throw mistake(reaction, 'expected an order of at most 200; use "=>"');
      }
      const isDiluted = (name: string): boolean => dilutedIn(entities.get(name)) !== undefined;
      this.#laws.set(reaction, lawsOf(reaction, siteOf(reaction, entities), isDiluted));
      if (reaction.label) this.#labelled.set(reaction.label.name, reaction);
    }
    this.#balances = balancesOf(network, equations, (reaction) => this.#laws.get(reaction)!.law);
    const isState = (name: string): boolean => this.#states.has(name);
    this.#aspects = new Aspects(network, equations, this.resolver, this.#balances.terms, isState);
    this.#values = new DeclaredValues(network, this.resolver, this.#base, isState);
  }

  #meaning(name: string, spot: Spot): { expr: Expr; spot: Spot } | undefined {
    const quantity = quantityIn(name);
    if (quantity !== undefined) return { expr: num(inBaseUnits(quantity, this.#base)), spot };
    const reaction = this.#labelled.get(name);
    if (reaction) return { expr: this.#laws.get(reaction)!.law, spot: reaction };
    const outer = this.network.entities.has(name) ? undefined : aspectIn(name);
    if (!outer) {
      const solved = this.equations.explicit.get(name);
      return solved && { expr: solved.expr, spot: solved.equation };
    }
    return this.#aspects.meaning(outer.aspect, outer.of, spot);
  }

  fixed = (expr: Expr, spot: Spot, what: string): Expr => this.#values.fixed(expr, spot, what);

  assignment([target, value]: Pair, spot: Spot): Assignment {
    const { name } = target;
    const state = stateOf(this.network.entities, name);
    if (state !== name) {
      const scale = this.resolver.resolve(this.network.entities.get(name)!.compartment!, spot);
      return { name: state, value: this.resolver.resolve(value, spot), scale };
    }
    if (!this.#states.has(name) && this.network.entities.get(name)!.kind !== "parameter") {
      throw mistake(
        spot,
        `an event cannot set ${quote(name)}, which is not a state or a parameter`,
        target,
      );
    }
    return { name, value: this.#values.inOwnUnit(name, this.resolver.resolve(value, spot)) };
  }

  #named(entity: Entity): Named {
    const { name: { name }, description, kind } = entity;
    const powers = this.dimensions.of(name);
    const unit = kind === "parameter" && entity.unit !== undefined
      ? entity.unit
      : powers && unitText(powers, this.#base);
    const { factor, offset } = conversionOf(entity.unit ?? "", this.#base);
    const declaredUnit = kind !== "parameter" && (factor !== 1 || offset !== 0)
      ? entity.unit
      : undefined;
    // A concentration that is worked out from its amount gives its value to that.
    const value = stateOf(this.network.entities, name) === name
      ? this.#values.of(entity)
      : undefined;
    return { name, value, unit, declaredUnit, description, residence: this.#residence(entity) };
  }

  #residence(entity: Entity): Residence | undefined {
    const { compartment, amount = false, boundary = false, conversionFactor } = entity;
    if (!compartment && !amount && !boundary && !conversionFactor) return undefined;
    return {
      compartment: compartment && {
        name: compartment.name,
        size: this.resolver.resolve(compartment, entity),
        startSize: this.#values.atStart(compartment.name, entity),
      },
      amount,
      boundary,
      conversionFactor: conversionFactor && this.resolver.resolve(conversionFactor, entity),
    };
  }

  #input(entity: Entity): Input {
    const { name, unit } = this.#named(entity);
    const number = (expr: Expr): number => {
      if (expr.op === "number") return expr.value;
      const value = evaluate(this.resolver.resolve(expr, entity), () => NaN);
      if (Number.isFinite(value)) return value;
      throw mistake(entity, `expected only numbers in the points of ${quote(name)}`, expr);
    };
    const { factor, offset } = conversionOf(entity.unit ?? "", this.#base);
    const times = entity.points!.map(([time]) => number(time));
    const late = times.findIndex((time, i) => time <= times[i - 1]);
    if (late >= 0 || times.length === 0) {
      const found = late < 0 ? "no points" : `${times[late]} after ${times[late - 1]}`;
      throw mistake(entity, `expected rising times for ${quote(name)}, found ${found}`);
    }
    return {
      name,
      unit,
      times,
      values: entity.points!.map(([, value]) => number(value) * factor + offset),
    };
  }

  #reaction(statement: ReactionStatement): Reaction {
    const resolve = (expr: Expr): Expr => this.resolver.resolve(expr, statement);
    const { entities } = this.network;
    const kindsIn = (expr: Expr): (string | undefined)[] =>
      [...namesIn(expr)].map((name) => entities.get(name)?.kind);
    let varying = false;
    const terms = (pairs: readonly Pair[]): StoichiometricTerm[] =>
      pairs.flatMap(([{ name }, count]) => {
        const state = stateOf(entities, name), species = this.#states.get(state);
        // "A*B" on the side of a reaction is a slip for "A + B".
        const mayVary = statement.asIs && !kindsIn(count).includes("species");
        const coefficient = mayVary
          ? resolve(count)
          : this.fixed(count, statement, "a coefficient");
        if (species === undefined) return [];
        if (kindsIn(coefficient).every((kind) => kind === "parameter")) {
          return [{ species, coefficient }];
        }
        varying = true;
        this.#varied.add(state);
        return [];
      });
    const side = (pairs: readonly Pair[]): Reaction["sides"]["left"] =>
      pairs.map(([{ name }, count]) => ({ name, coefficient: resolve(count) }));
    const { law, propensity, factor } = this.#laws.get(statement)!;
    return {
      text: reactionText(statement),
      rate: resolve(statement.rate),
      asIs: statement.asIs,
      substrates: terms(statement.substrates),
      products: terms(statement.products),
      net: terms(stateChanges(statement, entities)),
      label: statement.label?.name,
      sides: { left: side(statement.substrates), right: side(statement.products) },
      varying,
      reversible: statement.reversible ?? false,
      law: resolve(law),
      propensity: propensity && resolve(propensity),
      factor,
      noiseScaling: resolve(statement.noise ?? ONE),
    };
  }

  /** The unknowns that implicit equations fix, with their residuals. */
  #algebraics(unknowns: Entity[]): Map<string, Solved> {
    const { resolver, equations: { explicit, implicit }, network: { statements, reactors } } = this;
    for (const [name, { equation }] of explicit) resolver.resolve(ref(name), equation);
    const residuals = [
      ...[...resolver.circular].map(([name, expr]) => ({
        expr,
        equation: explicit.get(name)!.equation,
      })),
      ...implicit.map(({ expr, equation }) => ({
        expr: resolver.resolve(expr, equation),
        equation,
      })),
    ];
    const driven = new Set([
      ...only(statements, "event").flatMap(({ sets }) => sets.map(([{ name }]) => name)),
      ...reactors.map(({ volume }) => volume.name.name),
    ]);
    const isHeld = ({ kind, compartment, amount, boundary }: Entity): boolean =>
      kind === "species" && Boolean(compartment || amount || boundary);
    const free = unknowns.filter((each) => !isHeld(each)).map(({ name }) => name.name).filter((
      name,
    ) => !this.#balances.terms.has(name) && !explicit.has(name) && !driven.has(name));
    return matchUnknowns(residuals, new Set([...resolver.circular.keys(), ...free]));
  }

  system(combinatoric: boolean | undefined): System {
    const { resolver, equations: { explicit, differential }, network: { statements, reactors } } =
      this;
    const { driven } = this.#balances;
    const entities = [...this.network.entities.values()];
    const ofKind = (kind: Entity["kind"]): Entity[] =>
      entities.filter((entity) => entity.kind === kind);
    const unknowns = [...ofKind("species"), ...ofKind("variable")];
    const implicit = this.#algebraics(unknowns);
    const states = unknowns.filter(({ name: { name } }) =>
      !implicit.has(name) && !explicit.has(name)
    );
    this.#states = new Map(states.map(({ name }, i) => [name.name, i]));
    const reactions = only(statements, "reaction").map((statement) => this.#reaction(statement));
    const parts = {
      states: states.map((entity) => ({
        ...this.#named(entity),
        kind: entity.kind as "species" | "variable",
        driven: driven.has(entity.name.name) || this.#varied.has(entity.name.name),
        hasEquation: driven.has(entity.name.name) || differential.has(entity.name.name),
        rhs: resolver.resolve(ref(derivativeName(entity.name.name)), entity),
      })),
      algebraics: entities.flatMap((entity) => {
        const solved = implicit.get(entity.name.name);
        return solved
          ? [{ ...this.#named(entity), residual: solved.expr, line: lineOf(solved.equation) }]
          : [];
      }),
      parameters: ofKind("parameter").map((entity) => ({
        ...this.#named(entity),
        bounds: entity.bounds,
      })),
      reactions,
      observables: [...explicit].filter(([name]) => !implicit.has(name)).map((
        [name, { equation }],
      ) => ({
        ...this.#named(this.network.entities.get(name)!),
        expr: resolver.resolve(ref(name), equation),
      })),
      breaks: only(statements, "break").map((each) => this.fixed(each.time, each, "a step's time")),
      inputs: ofKind("input").map((entity) => this.#input(entity)),
      events: only(statements, "event").flatMap((statement) => eventsOf(statement, this)),
      doses: reactors.flatMap((reactor) => {
        const species = reactor.species.filter(({ name }) => this.#states.has(name));
        return reactor.doses.map((dose) => doseOf(dose, { ...reactor, species }, this));
      }),
    };
    return {
      ...parts,
      steps: [...resolver.steps.values()],
      volume: reactors[0]?.volume.name.name,
      volumeOf: new Map(
        reactors.flatMap(({ volume, species }) =>
          species.map(({ name }) => [name, volume.name.name])
        ),
      ),
      combinatoric: { on: combinatoric ?? true, stated: combinatoric !== undefined },
      units: this.units,
    };
  }
}

/**
 * Flattens a network.
 *
 * @throws {InputError} At the line of anything that makes no sense in the whole model.
 */
export function flatten(
  network: Network,
  { equations, dimensions, units, combinatoric }: {
    equations: SortedEquations;
    dimensions: Dimensions;
    units?: BaseUnits;
    combinatoric?: boolean;
  },
): System {
  return new Flattener(network, equations, dimensions, units).system(combinatoric);
}
