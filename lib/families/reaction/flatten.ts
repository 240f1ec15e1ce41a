/** Turns a network into the system that solvers read. */
import { quote } from "../../base/text.ts";
import { gradientOf } from "../../expr/differentiate.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { valueIn } from "../../expr/quantity.ts";
import {
  add,
  apply,
  div,
  type Expr,
  mul,
  namesIn,
  num,
  ONE,
  ref,
  rewriter,
  sub,
  sumOf,
  ZERO,
} from "../../expr/tree.ts";
import { balancesOf } from "./balances.ts";
import { conversionOf, DEFAULT_UNITS, inBaseUnits, unitText } from "./base_units.ts";
import { dilutedIn, measureOf, siteOf, sizeless, stateChanges, stateOf } from "./compartments.ts";
import type { Dimensions } from "./dimensions.ts";
import { matchUnknowns, type Solved, type SortedEquations } from "./equations.ts";
import { type Context, doseOf, eventsOf } from "./events.ts";
import { placed } from "./language/dialect.ts";
import {
  aspectIn,
  aspectName,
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
  initialKey,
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
      (name) => this.#inBaseUnits(name),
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
    const { aspect, of } = outer;
    if (aspect === "D") return this.#derivative(of, spot);
    if (aspect !== "initial") return { expr: this.#measure(aspect, of, spot), spot };
    const cure = "give it to a parameter, as in @parameters A0 = initial(A)";
    throw mistake(spot, `${name} can stand only in the value of a declaration; ${cure}`);
  }

  #measure(aspect: "amount" | "concentration", name: string, spot: Spot): Expr {
    const { entities, reactors } = this.network;
    const { compartment, amount = false } = entities.get(name)!;
    const reactor = reactors.find(({ species }) => species.some((each) => each.name === name));
    const size = compartment ?? reactor?.volume.name;
    const measure = measureOf(aspect, { value: ref(name), amount, size });
    if (measure) return measure;
    throw mistake(spot, sizeless(aspect, name));
  }

  /** The derivative of a concentration that is an amount over a size, and of that size. */
  #chainRule(expr: Expr, spot: Spot): Expr {
    const names = [...namesIn(expr)].filter((name) =>
      quantityIn(name) === undefined && this.network.entities.get(name)?.kind !== "parameter"
    );
    const terms = [...gradientOf(names)(expr)].map(([name, slope]) => {
      if (name === "t") return slope;
      const solved = this.equations.explicit.get(name);
      if (!solved) return mul(slope, ref(derivativeName(name)));
      // Resolving it first refuses a chain that is too long, and finds one that is circular.
      this.resolver.resolve(ref(name), spot);
      if (!this.resolver.circular.has(name)) return mul(slope, this.#chainRule(solved.expr, spot));
      throw mistake(
        spot,
        `the derivative of ${quote(name)} is needed, but its equation is implicit`,
      );
    });
    return sumOf(terms);
  }

  #derivative(of: string, spot: Spot): { expr: Expr; spot: Spot } {
    const name = derivativeName(of);
    const { entities } = this.network;
    const isSize = (): boolean =>
      [...entities.values()].some((each) => each.compartment?.name === of);
    if (this.equations.explicit.has(of) && (stateOf(entities, of) !== of || isSize())) {
      return { expr: this.#chainRule(ref(of), spot), spot };
    }
    const kind = entities.get(of)?.kind;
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
    return { name, value: this.#inOwnUnit(name, this.resolver.resolve(value, spot)) };
  }

  /** A name at t = 0, in terms of parameters and initial values; nothing if it is solved for. */
  #atStart(name: string, spot: Spot): Expr | undefined {
    let known = true;
    const start: (expr: Expr) => Expr = rewriter((node) => {
      if (node.op !== "name") return undefined;
      if (node.name === "t") return ZERO;
      if (this.#states.has(node.name)) return ref(initialKey(node.name));
      const step = this.resolver.steps.get(node.name);
      if (step) return apply(step.strict ? ">" : ">=", ZERO, step.time);
      known &&= this.network.entities.get(node.name)!.kind === "parameter";
    });
    const value = start(this.resolver.resolve(ref(name), spot));
    return known ? value : undefined;
  }

  #unknownStart(name: string, spot: Spot): never {
    const cause = `the initial value of ${quote(name)} is needed for another value`;
    throw mistake(spot, `${cause}, but it follows from an implicit equation or an input`);
  }

  /** Resolves a declaration's value, which may name parameters and `initial(...)`. */
  #resolveValue(value: Expr, entity: Entity): Expr {
    const what = `the value of ${quote(entity.name.name)}`;
    const startOf = (name: string): string | undefined =>
      aspectIn(name)?.aspect === "initial" ? aspectIn(name)!.of : undefined;
    if (![...namesIn(value)].some(startOf)) return this.fixed(value, entity, what);
    return rewriter((node) => {
      if (node.op !== "name") return undefined;
      const of = startOf(node.name);
      if (of === undefined) return this.fixed(node, entity, what);
      return this.#atStart(of, entity) ?? this.#unknownStart(of, entity);
    })(value);
  }

  /** The initial amount of a species that is declared as a concentration. */
  #initialAmount(species: Entity): Expr | undefined {
    const { value, unit } = species, { name } = species.compartment!;
    // An amount that is written over the size stays exact, and needs no size.
    const [amount, size] = value?.op === "/" && unit === undefined ? value.args : [];
    if (size?.op === "name" && [name, aspectName("initial", name)].includes(size.name)) {
      return this.#value({ ...species, value: amount });
    }
    const concentration = this.#value(species);
    if (!concentration) return undefined;
    return mul(concentration, this.#atStart(name, species) ?? this.#unknownStart(name, species));
  }

  #value(entity: Entity): Expr | undefined {
    const { name: { name }, value, unit, kind, source, at } = entity;
    const held = aspectIn(name)?.of;
    if (held !== undefined) return this.#initialAmount(this.network.entities.get(held)!);
    if (!value) return undefined;
    const quantity = value.op === "name" ? quantityIn(value.name) : undefined;
    const resolved = this.#resolveValue(value, entity);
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
    // A concentration that is worked out from its amount gives its value to that.
    const value = stateOf(this.network.entities, name) === name ? this.#value(entity) : undefined;
    return { name, value, unit, declaredUnit, description, residence: this.#residence(entity) };
  }

  #residence(entity: Entity): Residence | undefined {
    const { compartment, amount = false, boundary = false, conversionFactor } = entity;
    if (!compartment && !amount && !boundary && !conversionFactor) return undefined;
    return {
      compartment: compartment && {
        name: compartment.name,
        size: this.resolver.resolve(compartment, entity),
        startSize: this.#atStart(compartment.name, entity),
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
