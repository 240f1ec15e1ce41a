/** Writes a system as SBML Level 3 Version 2. */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { toText } from "../../expr/print.ts";
import {
  add,
  apply,
  div,
  type Expr,
  isNumber,
  mul,
  namesIn,
  num,
  ref,
  sub,
} from "../../expr/tree.ts";
import { aspectIn } from "../../families/reaction/language/statements.ts";
import { slopeOf } from "../../families/reaction/simulation/prepare.ts";
import {
  initialKey,
  type Input,
  type Named,
  type Reaction,
  type State,
  type System,
} from "../../families/reaction/system.ts";
import { escaped, listTag, type Markup, tag, xmlText } from "./markup.ts";
import { piecewise } from "./mathml.ts";
import { IdRegistry } from "./names.ts";
import { timeUnitDefinition } from "./time_unit.ts";
import { asEdges, type EdgeEvent } from "./write_events.ts";
import { MathWriter } from "./write_mathml.ts";

const CORE = "http://www.sbml.org/sbml/level3/version2/core";

/** Something that gets an id, with what decides its value. */
interface Declared extends Named {
  /** Its value at the start, if that is given as the amount of a concentration. */
  initialAmount?: Expr;
  rule?: Expr;
  rate?: Expr;
  isSpecies?: boolean;
  implicit?: boolean;
}

/** An input as a formula of time. */
function interpolated({ times, values }: Input): Expr {
  const pieces = times.map((time, i): [Expr, Expr] => {
    const before = apply("<", ref("t"), num(time));
    if (i === 0) return [num(values[0]), before];
    const slope = (values[i] - values[i - 1]) / (time - times[i - 1]);
    return [add(num(values[i - 1]), mul(num(slope), sub(ref("t"), num(times[i - 1])))), before];
  });
  return piecewise(pieces, num(values.at(-1)!));
}

function finiteNumber(expr: Expr | undefined): number | undefined {
  return expr?.op === "number" && Number.isFinite(expr.value) ? expr.value : undefined;
}

class SbmlWriter {
  readonly #ids: IdRegistry;
  readonly #math: MathWriter;
  readonly #events: EdgeEvent[];
  readonly #declared = new Map<string, Declared>();
  /** The ids that stand for whole expressions, which the system has written out. */
  readonly #shared = new Map<Expr, string>();
  /** What the names without ids stand for: steps, initial values and amounts. */
  readonly #meanings = new Map<string, Expr>();
  readonly #assigned: Set<string>;
  readonly #reacting: Set<string>;
  readonly #initialAssignments: Markup[] = [];
  readonly #rules: Markup[] = [];
  readonly #parameters: Markup[] = [];
  /** The compartment of size 1 for the species that have none. */
  #vessel: string | undefined;

  constructor(readonly system: System, renamed: Readonly<Record<string, string>>) {
    const { states, algebraics, observables, inputs, reactions, steps } = system;
    const { events, parameters } = asEdges(system);
    const declare = (each: Declared): unknown => this.#declared.set(each.name, each);
    const sides = reactions.flatMap(({ sides: { left, right } }) => [...left, ...right]);
    this.#events = events;
    this.#reacting = new Set(sides.map(({ name }) => name));
    this.#assigned = new Set(
      events.flatMap(({ assignments }) =>
        assignments.map(({ name }) => aspectIn(name)?.of ?? name)
      ),
    );
    for (const state of states) declare(this.#state(state));
    for (const each of algebraics) {
      declare({ ...each, implicit: true, isSpecies: !!each.residence });
    }
    for (const each of observables.filter(({ name }) => !this.#declared.has(name))) {
      declare({ ...each, value: undefined, rule: each.expr, isSpecies: !!each.residence });
    }
    for (const each of inputs) declare({ name: each.name, rule: interpolated(each) });
    [...system.parameters, ...parameters].forEach(declare);
    const labels = reactions.flatMap(({ label }) => label ?? []);
    this.#ids = new IdRegistry([...this.#declared.keys(), ...labels], renamed);
    const formulas = reactions.flatMap(({ label, law }) =>
      label ? [{ name: label, expr: law }] : []
    );
    for (const { name, expr } of [...observables, ...formulas]) {
      if ("args" in expr && !this.#shared.has(expr)) this.#shared.set(expr, this.#ids.of(name));
    }
    for (const { name } of states) this.#meanings.set(initialKey(name), ref(name));
    for (const { name, time, strict } of steps) {
      this.#meanings.set(name, apply(strict ? ">" : ">=", ref("t"), time));
    }
    this.#math = new MathWriter({
      idOf: (node) => {
        if (node.op !== "name") return this.#shared.get(node);
        return this.#declared.has(node.name) ? this.#ids.of(node.name) : undefined;
      },
      meaningOf: (name) => this.#meanings.get(name)!,
    });
  }

  /** A state. One that is the amount of a concentration is written as that concentration. */
  #state(state: State): Declared {
    const { name, kind, rhs, hasEquation, value, residence } = state, held = aspectIn(name)?.of;
    if (held === undefined) {
      const [amount, size] = value?.op === "/" && !residence?.amount ? value.args : [];
      const overSize = size?.op === "name" && size.name === residence?.compartment?.name;
      const isSpecies = kind === "species";
      const initialAmount = isSpecies && overSize ? amount : undefined;
      return { ...state, isSpecies, rate: hasEquation ? rhs : undefined, initialAmount };
    }
    const { name: compartment, startSize } = residence!.compartment!;
    const species = this.system.observables.find((each) => each.name === held)!;
    this.#meanings.set(name, apply("*", ref(held), ref(compartment)));
    const rate = hasEquation ? slopeOf(this.system, held) : undefined;
    if (hasEquation && !rate) {
      throw new InputError(
        `the rate of ${quote(held)} depends on an implicit equation or an input`,
      );
    }
    const written = { ...species, isSpecies: true, rate };
    const timesSize = value?.op === "*" && startSize && toText(value.args[1]) === toText(startSize);
    if (timesSize) return { ...written, value: value.args[0] };
    return { ...written, value: value && div(value, ref(compartment)), initialAmount: value };
  }

  /** Whether an expression names only parameters that no event sets. */
  #isConstant(expr: Expr): boolean {
    const names = namesIn(expr);
    const fixed = this.system.parameters.filter(({ name }) =>
      names.has(name) && !this.#assigned.has(name)
    );
    return fixed.length === names.size;
  }

  /** Adds the rules of something, and returns its initial value if that is a number. */
  #define(id: string, { value, rule, rate }: Partial<Declared>): number | undefined {
    if (rule) {
      const math = this.#math.value(rule, this.#shared.get(rule) === id);
      this.#rules.push(tag("assignmentRule", { variable: id }, [math]));
    }
    if (rate) this.#rules.push(tag("rateRule", { variable: id }, [this.#math.value(rate)]));
    const number = finiteNumber(value);
    if (value && number === undefined) {
      this.#initialAssignments.push(
        tag("initialAssignment", { symbol: id }, [this.#math.value(value)]),
      );
    }
    return number;
  }

  #identity({ name, description }: Named): { id: string; name?: string } {
    const id = this.#ids.of(name);
    return { id, name: description ?? (id === name ? undefined : name) };
  }

  #varies({ name, rule, rate, implicit }: Declared): boolean {
    return Boolean(rule || rate || implicit) || this.#assigned.has(name);
  }

  #conversionFactor({ name, residence }: Declared): string | undefined {
    const factor = residence?.conversionFactor;
    if (!factor) return undefined;
    if (!this.#isConstant(factor)) {
      throw new InputError(`the conversion factor of ${quote(name)} changes, and SBML's must not`);
    }
    if (factor.op === "name" && !this.#sizes().has(factor.name)) return this.#ids.of(factor.name);
    const id = this.#ids.fresh(`${name}_factor`);
    this.#parameters.push(
      tag("parameter", { id, value: this.#define(id, { value: factor }), constant: true }),
    );
    return id;
  }

  #sizes(): Set<string> {
    const species = [...this.#declared.values()].filter(({ isSpecies }) => isSpecies);
    return new Set(species.flatMap(({ residence }) => residence?.compartment?.name ?? []));
  }

  #species(species: Declared): Markup {
    const { name, residence, rule, rate, implicit } = species, identity = this.#identity(species);
    const amount = finiteNumber(species.initialAmount), isAmount = residence?.amount ?? false;
    const number = this.#define(identity.id, amount === undefined ? species : { rate });
    const boundaryCondition = Boolean(residence?.boundary || rule || rate || implicit);
    const reacts = this.#reacting.has(name) && !boundaryCondition;
    // Whatever could change is a candidate for the unknown of an algebraic rule.
    const constant = this.system.algebraics.length > 0 && !reacts && !this.#varies(species);
    const compartment = residence?.compartment?.name;
    return tag("species", {
      ...identity,
      compartment: compartment
        ? this.#ids.of(compartment)
        : this.#vessel ??= this.#ids.fresh("vessel"),
      initialAmount: isAmount ? number : amount,
      initialConcentration: isAmount ? undefined : number,
      hasOnlySubstanceUnits: isAmount,
      boundaryCondition,
      constant,
      conversionFactor: this.#conversionFactor(species),
    });
  }

  #reference(reaction: string, { name, coefficient }: Reaction["sides"]["left"][number]): Markup {
    const species = this.#ids.of(name), constant = this.#isConstant(coefficient);
    const stoichiometry = finiteNumber(coefficient);
    if (stoichiometry !== undefined) {
      return tag("speciesReference", { species, stoichiometry, constant });
    }
    const id = this.#ids.fresh(`${reaction}_${species}`);
    this.#define(id, constant ? { value: coefficient } : { rule: coefficient });
    return tag("speciesReference", { id, species, constant });
  }

  #reaction(
    { text, label, law, sides, reversible, noiseScaling }: Reaction,
    j: number,
    species: Set<string>,
  ): Markup {
    if (!isNumber(noiseScaling, 1)) {
      throw new InputError(`SBML has no noise scaling, as ${quote(text)} does`);
    }
    const id = label ? this.#ids.of(label) : this.#ids.fresh(`reaction${j + 1}`);
    const [left, right] = [sides.left, sides.right].map((side) =>
      side.filter(({ name }) => this.#declared.get(name)!.isSpecies)
    );
    const math = this.#math.value(law, this.#shared.get(law) === id);
    const listed = new Set([...left, ...right].map(({ name }) => this.#ids.of(name)));
    const modifiers = [...this.#math.used].filter((each) => species.has(each) && !listed.has(each));
    return tag("reaction", { id, reversible }, [
      ...listTag("listOfReactants", left.map((term) => this.#reference(id, term))),
      ...listTag("listOfProducts", right.map((term) => this.#reference(id, term))),
      ...listTag(
        "listOfModifiers",
        modifiers.map((species) => tag("modifierSpeciesReference", { species })),
      ),
      tag("kineticLaw", {}, [math]),
    ]);
  }

  #event({ text, trigger, assignments }: EdgeEvent, e: number): Markup {
    const { test, delay, priority, persistent, firesAtStart, valuesFromTrigger } = trigger;
    const optional = (name: string, expr?: Expr): Markup[] =>
      expr ? [tag(name, {}, [this.#math.value(expr)])] : [];
    const written = assignments.map(({ name, value, scale }) => {
      const held = aspectIn(name)?.of;
      const size = held && !scale && this.#declared.get(held)!.residence!.compartment!.size;
      const math = this.#math.value(size ? div(value, size) : value);
      return tag("eventAssignment", { variable: this.#ids.of(held ?? name) }, [math]);
    });
    const id = this.#ids.fresh(`event${e + 1}`);
    return tag("event", { id, name: text, useValuesFromTriggerTime: valuesFromTrigger }, [
      tag("trigger", { initialValue: !firesAtStart, persistent }, [this.#math.test(test)]),
      ...optional("priority", priority),
      ...optional("delay", delay),
      ...listTag("listOfEventAssignments", written),
    ]);
  }

  #notes(): Markup[] {
    const { units } = this.system;
    if (!units) return [];
    const list = Object.entries(units).map(([kind, unit]) => `${kind} in ${unit}`).join(", ");
    const own = this.system.parameters.filter(({ unit }) => unit).map(({ name, unit }) =>
      `${name} in ${unit}`
    );
    const text = escaped(`Numbers have ${[list, ...own].join(", ")}.`);
    return [tag("notes", {}, [`<p xmlns="http://www.w3.org/1999/xhtml">${text}</p>`])];
  }

  document(): Markup {
    const { reactions, algebraics } = this.system, sizes = this.#sizes();
    const all = [...this.#declared.values()], compartments: Markup[] = [];
    for (const each of all.filter(({ isSpecies }) => !isSpecies)) {
      const identity = this.#identity(each), constant = !this.#varies(each);
      const value = this.#define(identity.id, each);
      if (!sizes.has(each.name)) {
        this.#parameters.push(tag("parameter", { ...identity, value, constant }));
      } else {compartments.push(
          tag("compartment", { ...identity, spatialDimensions: 3, size: value, constant }),
        );}
    }
    const species = all.filter(({ isSpecies }) => isSpecies);
    const speciesTags = species.map((each) => this.#species(each));
    if (this.#vessel) {
      compartments.push(
        tag("compartment", { id: this.#vessel, spatialDimensions: 3, size: 1, constant: true }),
      );
    }
    const speciesIds = new Set(species.map(({ name }) => this.#ids.of(name)));
    const reactionTags = reactions.map((each, j) => this.#reaction(each, j, speciesIds));
    const residuals = algebraics.map(({ residual }) =>
      tag("algebraicRule", {}, [this.#math.value(residual)])
    );
    const timeUnit = this.system.units?.time ?? this.system.timeUnit;
    const timeUnits = timeUnit && "time_unit";
    const model = tag("model", { id: this.#ids.fresh("model"), timeUnits }, [
      ...this.#notes(),
      ...listTag(
        "listOfUnitDefinitions",
        timeUnit ? [timeUnitDefinition(timeUnits!, timeUnit)] : [],
      ),
      ...listTag("listOfCompartments", compartments),
      ...listTag("listOfSpecies", speciesTags),
      ...listTag("listOfParameters", this.#parameters),
      ...listTag("listOfInitialAssignments", this.#initialAssignments),
      ...listTag("listOfRules", [...this.#rules, ...residuals]),
      ...listTag("listOfReactions", reactionTags),
      ...listTag("listOfEvents", this.#events.map((each, e) => this.#event(each, e))),
    ]);
    return tag("sbml", { xmlns: CORE, level: 3, version: 2 }, [model]);
  }
}

/**
 * The text of an SBML file.
 *
 * @param renamed The names that ids were given on reading. They get their ids back.
 * @throws {InputError} If SBML cannot express a part of the system. The message is a clause.
 */
export function sbmlText(system: System, renamed: Readonly<Record<string, string>>): string {
  return xmlText(new SbmlWriter(system, renamed).document());
}
