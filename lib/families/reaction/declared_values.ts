/** The defaults and initial values of a network, as expressions of parameters and other initial values. */
import { quote } from "../../base/text.ts";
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
  ref,
  rewriter,
  sub,
  ZERO,
} from "../../expr/tree.ts";
import { conversionOf } from "./base_units.ts";
import { placed } from "./language/dialect.ts";
import { aspectIn, aspectName, mistake, quantityIn, type Spot } from "./language/statements.ts";
import type { Entity, Network } from "./network.ts";
import type { Resolver } from "./resolver.ts";
import { type BaseUnits, initialKey } from "./system.ts";

/** Works out the values of one network. Its states must be known by the time that one is asked for. */
export class DeclaredValues {
  constructor(
    readonly network: Network,
    readonly resolver: Resolver,
    readonly base: BaseUnits,
    readonly isState: (name: string) => boolean,
  ) {}

  /** A parameter that declares a unit is kept in it, and converted wherever it is used. */
  #conversion(name: string): { factor: number; offset: number } | undefined {
    const entity = this.network.entities.get(name);
    return entity?.kind === "parameter" && entity.unit
      ? conversionOf(entity.unit, this.base)
      : undefined;
  }

  /** A name in the base units, if it is kept in others. */
  inBaseUnits(name: string): Expr | undefined {
    const conversion = this.#conversion(name);
    return conversion && add(mul(num(conversion.factor), ref(name)), num(conversion.offset));
  }

  /** A value in the base units, in the unit that a name is kept in. */
  inOwnUnit(name: string, value: Expr): Expr {
    const conversion = this.#conversion(name);
    return conversion ? div(sub(value, num(conversion.offset)), num(conversion.factor)) : value;
  }

  /** Resolves an expression that may name only parameters. `what` is for the message. */
  fixed(expr: Expr, spot: Spot, what: string): Expr {
    const resolved = this.resolver.resolve(expr, spot);
    for (const name of namesIn(resolved)) {
      if (this.network.entities.get(name)?.kind === "parameter") continue;
      throw mistake(spot, `expected only parameters in ${what}, found ${quote(name)}`);
    }
    return resolved;
  }

  /** A name at t = 0, in terms of parameters and initial values; nothing if it is solved for. */
  atStart(name: string, spot: Spot): Expr | undefined {
    let known = true;
    const start: (expr: Expr) => Expr = rewriter((node) => {
      if (node.op !== "name") return undefined;
      if (node.name === "t") return ZERO;
      if (this.isState(node.name)) return ref(initialKey(node.name));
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
      return this.atStart(of, entity) ?? this.#unknownStart(of, entity);
    })(value);
  }

  /** The initial amount of a species that is declared as a concentration. */
  #initialAmount(species: Entity): Expr | undefined {
    const { value, unit } = species, { name } = species.compartment!;
    // An amount that is written over the size stays exact, and needs no size.
    const [amount, size] = value?.op === "/" && unit === undefined ? value.args : [];
    if (size?.op === "name" && [name, aspectName("initial", name)].includes(size.name)) {
      return this.of({ ...species, value: amount });
    }
    const concentration = this.of(species);
    if (!concentration) return undefined;
    return mul(concentration, this.atStart(name, species) ?? this.#unknownStart(name, species));
  }

  /** The value that an entity is given, in its own unit if it is a parameter. */
  of(entity: Entity): Expr | undefined {
    const { name: { name }, value, unit, kind, source, at } = entity;
    const held = aspectIn(name)?.of;
    if (held !== undefined) return this.#initialAmount(this.network.entities.get(held)!);
    if (!value) return undefined;
    const quantity = value.op === "name" ? quantityIn(value.name) : undefined;
    const resolved = this.#resolveValue(value, entity);
    if (unit === undefined) {
      return namesIn(resolved).size > 0 ? resolved : num(evaluate(resolved, () => NaN));
    }
    if (quantity === undefined && namesIn(value).size > 0) return this.inOwnUnit(name, resolved);
    const own = quantity === undefined
      ? evaluate(value, () => NaN)
      : placed(source, at, () => valueIn(quantity, unit));
    if (kind === "parameter") return num(own);
    const { factor, offset } = conversionOf(unit, this.base);
    return num(own * factor + offset);
  }
}
