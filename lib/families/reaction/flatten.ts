/** Turns a network into the system that solvers read. */
import { quote } from "../../base/text.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { valueIn } from "../../expr/quantity.ts";
import { add, div, type Expr, mul, namesIn, num, ONE, ref, sub, sumOf } from "../../expr/tree.ts";
import { balancesOf } from "./balances.ts";
import { conversionOf, DEFAULT_UNITS, inBaseUnits, unitText } from "./base_units.ts";
import type { Dimensions } from "./dimensions.ts";
import { matchUnknowns, type Solved, type SortedEquations } from "./equations.ts";
import { type Context, doseOf, eventsOf } from "./events.ts";
import { placed } from "./language/dialect.ts";
import {
  derivativeIn,
  derivativeName,
  mistake,
  only,
  type Pair,
  quantityIn,
  type ReactionStatement,
  type Spot,
} from "./language/statements.ts";
import type { Entity, Network } from "./network.ts";
import { lacksFactorial, lawsOf, netChange, reactionText } from "./rate_laws.ts";
import { Resolver } from "./resolver.ts";
import type {
  Assignment,
  BaseUnits,
  Input,
  Named,
  Reaction,
  StoichiometricTerm,
  System,
} from "./system.ts";

const lineOf = ({ source, at }: Spot): number => source.text.slice(0, at).split(/\r\n?|\n/).length;

class Flattener implements Context {
  readonly resolver: Resolver;
  readonly #laws = new Map<ReactionStatement, ReturnType<typeof lawsOf>>();
  readonly #balances: ReturnType<typeof balancesOf>;
  readonly #base: BaseUnits;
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
      (name) => this.#inBaseUnits(name),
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
      this.#laws.set(reaction, lawsOf(reaction));
    }
    this.#balances = balancesOf(network, equations, (reaction) => this.#laws.get(reaction)!.law);
  }

  #meaning(name: string, spot: Spot): { expr: Expr; spot: Spot } | undefined {
    const quantity = quantityIn(name);
    if (quantity !== undefined) return { expr: num(inBaseUnits(quantity, this.#base)), spot };
    const of = derivativeIn(name);
    if (of === undefined) {
      const solved = this.equations.explicit.get(name);
      return solved && { expr: solved.expr, spot: solved.equation };
    }
    const { kind } = this.network.entities.get(of)!;
    const terms = this.#balances.terms.get(of);
    if (
      !terms && (kind !== "species" || this.equations.explicit.has(of)) && !this.#states.has(of)
    ) {
      throw mistake(spot, `${name} is used, but ${quote(of)} has no differential equation`);
    }
    return {
      expr: sumOf(terms ?? []),
      spot: this.equations.differential.get(of)?.equation ?? spot,
    };
  }

  /** A parameter that declares a unit is kept in it, and converted wherever it is used. */
  #conversion(name: string): { factor: number; offset: number } | undefined {
    const entity = this.network.entities.get(name);
    return entity?.kind === "parameter" && entity.unit
      ? conversionOf(entity.unit, this.#base)
      : undefined;
  }

  #inBaseUnits(name: string): Expr | undefined {
    const conversion = this.#conversion(name);
    return conversion && add(mul(num(conversion.factor), ref(name)), num(conversion.offset));
  }

  #inOwnUnit(name: string, value: Expr): Expr {
    const conversion = this.#conversion(name);
    return conversion ? div(sub(value, num(conversion.offset)), num(conversion.factor)) : value;
  }

  fixed = (expr: Expr, spot: Spot, what: string): Expr => {
    const resolved = this.resolver.resolve(expr, spot);
    for (const name of namesIn(resolved)) {
      if (this.network.entities.get(name)?.kind === "parameter") continue;
      throw mistake(spot, `expected only parameters in ${what}, found ${quote(name)}`);
    }
    return resolved;
  };

  assignment([target, value]: Pair, spot: Spot): Assignment {
    const { name } = target;
    if (!this.#states.has(name) && this.network.entities.get(name)!.kind !== "parameter") {
      throw mistake(
        spot,
        `an event cannot set ${quote(name)}, which is not a state or a parameter`,
        target,
      );
    }
    return { name, value: this.#inOwnUnit(name, this.resolver.resolve(value, spot)) };
  }

  #value(entity: Entity): Expr | undefined {
    const { name: { name }, value, unit, kind, source, at } = entity;
    if (!value) return undefined;
    const quantity = value.op === "name" ? quantityIn(value.name) : undefined;
    const resolved = this.fixed(value, entity, `the value of ${quote(name)}`);
    if (unit === undefined) {
      return namesIn(resolved).size > 0 ? resolved : num(evaluate(resolved, () => NaN));
    }
    if (quantity === undefined && namesIn(value).size > 0) return this.#inOwnUnit(name, resolved);
    const own = quantity === undefined
      ? evaluate(value, () => NaN)
      : placed(source, at, () => valueIn(quantity, unit));
    if (kind === "parameter") return num(own);
    const { factor, offset } = conversionOf(unit, this.#base);
    return num(own * factor + offset);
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
    return { name, value: this.#value(entity), unit, declaredUnit, description };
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
    const terms = (pairs: readonly Pair[]): StoichiometricTerm[] =>
      pairs.flatMap(([{ name }, count]) => {
        const [species, coefficient] = [
          this.#states.get(name),
          this.fixed(count, statement, "a coefficient"),
        ];
        return species === undefined ? [] : [{ species, coefficient }];
      });
    const { law, propensity, factor } = this.#laws.get(statement)!;
    return {
      text: reactionText(statement),
      rate: resolve(statement.rate),
      asIs: statement.asIs,
      substrates: terms(statement.substrates),
      products: terms(statement.products),
      net: terms(netChange(statement)),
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
    const free = unknowns.map(({ name }) => name.name).filter((name) =>
      !this.#balances.terms.has(name) && !explicit.has(name) && !driven.has(name)
    );
    return matchUnknowns(residuals, new Set([...resolver.circular.keys(), ...free]));
  }

  system(combinatoric: boolean | undefined): System {
    const { resolver, equations: { explicit }, network: { statements, reactors } } = this;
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
        driven: this.#balances.driven.has(entity.name.name),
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
