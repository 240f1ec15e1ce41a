/** Writes a flattened SBML model in Kinefit's own language. */
import { quote } from "../../base/text.ts";
import { gradientOf } from "../../expr/differentiate.ts";
import { constantFolder } from "../../expr/evaluate.ts";
import { toText } from "../../expr/print.ts";
import {
  apply,
  type Expr,
  forEachNode,
  mul,
  namesIn,
  num,
  ref,
  rewriter,
  sumOf,
  ZERO,
} from "../../expr/tree.ts";
import { edgeText } from "../../families/reaction/events.ts";
import { aspectName } from "../../families/reaction/language/statements.ts";
import { solveAlgebraicRules } from "./algebraic.ts";
import type { SbmlDefinition } from "./external.ts";
import { callIn, TIME } from "./mathml.ts";
import { namesFor } from "./names.ts";
import { childParts, flagOf, flatId, numberOf, type SbmlPart } from "./parts.ts";
import {
  inOrderOfUse,
  isBoundary,
  type PlacedMath,
  quantitiesOf,
  type SbmlQuantities,
  type SbmlQuantity,
} from "./quantities.ts";
import { timeUnitOf } from "./time_unit.ts";
import { attributeOf, faultAt, type XmlElement } from "./xml.ts";

/** A line of the text, and the element that it stands for. */
export interface TranslatedLine {
  text: string;
  element?: XmlElement;
}

/** The most characters between two quotes that the language reads, with room to spare. */
const MAX_QUOTED = 190;

/** Any text, made harmless between quotes or in a comment. */
function plain(text: string): string {
  const safe = text.replaceAll('"', "'").replace(/[\s\p{C}]+/gu, " ").trim();
  return safe.length > MAX_QUOTED ? `${safe.slice(0, MAX_QUOTED - 1).toWellFormed()}…` : safe;
}

function block(option: string, lines: TranslatedLine[]): TranslatedLine[] {
  if (lines.length === 0) return [];
  const indented = lines.map((line) => ({ ...line, text: `  ${line.text}` }));
  return [{ text: "" }, { text: `${option} begin` }, ...indented, { text: "end" }];
}

const paragraph = (lines: TranslatedLine[]): TranslatedLine[] =>
  lines.length > 0 ? [{ text: "" }, ...lines] : [];

/** Whether a law has a difference in it, as that of a reaction in both directions must. */
function subtracts(law: Expr, quantities: SbmlQuantities): boolean {
  const formulas = new Set([law]);
  let found = false;
  for (const formula of formulas) {
    forEachNode([formula], (node) => {
      found ||= node.op === "neg" || (node.op === "number" && node.value < 0);
      const rule = node.op === "name" ? quantities.get(node.name)?.rule : undefined;
      if (rule) formulas.add(rule.math);
    });
    if (found) break;
  }
  return found;
}

class Translator {
  readonly #quantities: SbmlQuantities;
  readonly #implicit: PlacedMath[];
  readonly #names: Map<string, string>;
  readonly #renamed: [string, string][];
  readonly #warnings: TranslatedLine[] = [];
  #comparesStrictly = false;
  #usesTime = false;

  constructor(readonly definition: SbmlDefinition, readonly parts: readonly SbmlPart[]) {
    const quantities = this.#quantities = quantitiesOf(parts);
    const order = inOrderOfUse(quantities);
    this.#implicit = solveAlgebraicRules(parts, quantities);
    this.#defineInfinities(order);
    this.#dropUnused();
    ({ names: this.#names, renamed: this.#renamed } = namesFor([...quantities.keys()]));
  }

  #isParameter({ part, rule, rate, implicit }: SbmlQuantity): boolean {
    return part.kind !== "species" && !rule && !rate && !implicit;
  }

  /** A parameter must be finite, so a constant that is not becomes a named expression. */
  #defineInfinities(order: SbmlQuantity[]): void {
    const constants = new Map<string, number>();
    const fold = constantFolder((id) => constants.get(id));
    for (const quantity of order) {
      if (!this.#isParameter(quantity) || quantity.assigned || !quantity.start) continue;
      const value = fold(quantity.start.math);
      if (value.op !== "number") continue;
      constants.set(quantity.id, value.value);
      if (!Number.isFinite(value.value)) quantity.rule = quantity.start;
    }
  }

  /** Leaves out what has no value and is never used, such as the size of a compartment of amounts. */
  #dropUnused(): void {
    const all = [...this.#quantities.values()];
    const used = namesIn([
      ...this.parts.flatMap(({ kind, math }) => kind === "functionDefinition" ? [] : math ?? []),
      ...all.flatMap(({ start }) => start?.math ?? []),
    ]);
    for (const { part: { kind, links }, amount } of all) {
      if (kind === "species" && !amount) used.add(links.compartment!);
      if (links.factor) used.add(links.factor);
    }
    for (const quantity of all) {
      const { id, start, assigned, part } = quantity;
      if (!this.#isParameter(quantity) || start || assigned || used.has(id)) continue;
      if (part.links.species === undefined) this.#quantities.delete(id);
    }
  }

  #warn(element: XmlElement, message: string): void {
    this.#warnings.push({ text: `@warning "${plain(message)}"`, element });
  }

  /** The rate of change of a formula whose names are already ours. */
  #rateOf(math: Expr, element: XmlElement, byName: Map<string, SbmlQuantity>): Expr {
    const terms = [...gradientOf(namesIn(math))(math)].map(([name, slope]) => {
      const quantity = byName.get(name);
      if (quantity && this.#isParameter(quantity)) return ZERO;
      if (quantity && !quantity.rule && !quantity.implicit) {
        return mul(slope, ref(aspectName("D", name)));
      }
      const cause = `rateOf(${name}) is not supported; it needs a value that no formula defines`;
      throw faultAt(element, cause);
    });
    return sumOf(terms);
  }

  /** A formula with our names. At the start, each stands for its initial value. */
  #expr({ math, element }: PlacedMath, atStart = false): Expr {
    const byName = new Map<string, SbmlQuantity>();
    const running = rewriter((node) => {
      if (node.op === "number" && !Number.isFinite(node.value)) {
        return apply("/", num(Math.sign(node.value) || 0), ZERO);
      }
      const call = callIn(node);
      if (call) return this.#rateOf(call.args[0], element, byName);
      this.#comparesStrictly ||= ["<", "<=", ">", ">="].includes(node.op);
      if (node.op !== "name") return undefined;
      this.#usesTime ||= node.name === TIME;
      const name = node.name === TIME ? "t" : this.#names.get(node.name);
      if (name === undefined) return undefined;
      if (name !== "t") byName.set(name, this.#quantities.get(node.name)!);
      return ref(name);
    })(math);
    if (!atStart) return running;
    return rewriter((node) => {
      if (node.op !== "name") return undefined;
      const quantity = byName.get(node.name);
      if (quantity && this.#isParameter(quantity)) return undefined;
      return node.name === "t" ? ZERO : ref(aspectName("initial", node.name));
    })(running);
  }

  #text(formula: PlacedMath, atStart = false): string {
    return toText(this.#expr(formula, atStart));
  }

  #declaration(quantity: SbmlQuantity): TranslatedLine {
    const { id, part, start, rule, amount } = quantity, { links, element, kind } = part;
    const name = this.#names.get(id)!, title = plain(attributeOf(element, "name") ?? "");
    const compartment = this.#names.get(links.compartment ?? "");
    const metadata = [
      compartment && `compartment = ${compartment}`,
      amount && "amount = true",
      kind === "species" && isBoundary(part) && "boundary = true",
      links.factor && `conversion_factor = ${this.#names.get(links.factor)}`,
      title && title !== attributeOf(element, "id") && `description = "${title}"`,
    ].filter(Boolean);
    const value = start && !rule ? ` = ${this.#text(start, true)}` : "";
    const text = `${name}${value}${metadata.length > 0 ? ` [${metadata.join(", ")}]` : ""}`;
    return { text, element: start?.element ?? element };
  }

  #reaction({ id, part, rule }: SbmlQuantity): TranslatedLine {
    const { element } = part, shown = quote(flatId(id));
    if (flagOf(part, "fast", false, false)) {
      throw faultAt(element, `${shown} is a fast reaction (fast="true"), which is not supported`);
    }
    if (!childParts(part, "kineticLaw")[0]?.math) {
      if (this.definition.document.optional.includes("fbc")) {
        const cause = `the reaction ${shown} has no kinetic law`;
        throw faultAt(element, `${cause}, and flux balance (the package "fbc") is not supported`);
      }
      this.#warn(element, `The reaction ${shown} has no kinetic law, so it does not run.`);
    }
    const sides: string[][] = [[], []];
    ["reactant", "product"].forEach((kind, side) => {
      for (const reference of childParts(part, kind)) {
        const species = this.#names.get(reference.links.species!)!;
        if (reference.id !== undefined) {
          sides[side].push(`${this.#names.get(reference.id)}*${species}`);
          continue;
        }
        const count = numberOf(reference, "stoichiometry") ?? (reference.level === 2 ? 1 : NaN);
        if (!Number.isFinite(count)) {
          throw faultAt(reference.element, `expected a finite stoichiometry for ${quote(species)}`);
        }
        const size = Math.abs(count);
        sides[count < 0 ? 1 - side : side].push(
          size === 1 ? species : `${toText(num(size))}*${species}`,
        );
      }
    });
    const [left, right] = sides.map((terms) => terms.join(" + ") || "0");
    const net = flagOf(part, "reversible", true, true) && subtracts(rule!.math, this.#quantities);
    const text = `${this.#names.get(id)}: ${this.#text(rule!)}, ${left} => ${right}`;
    return { text: net ? `${text}, [reversible = true]` : text, element: rule!.element };
  }

  #event(event: SbmlPart): TranslatedLine[] {
    const [trigger] = childParts(event, "trigger");
    const formula = (part?: SbmlPart): Expr | undefined =>
      part?.math && this.#expr({ math: part.math, element: part.element });
    const test = formula(trigger);
    if (!test) return [];
    const assignments = childParts(event, "eventAssignment").filter(({ math }) => math)
      .map((part) => `${this.#names.get(part.links.target!)} ~ ${toText(formula(part)!)}`);
    const text = edgeText(test, assignments, {
      delay: formula(childParts(event, "delay")[0]),
      priority: formula(childParts(event, "priority")[0]),
      persistent: flagOf(trigger, "persistent", true),
      firesAtStart: !flagOf(trigger, "initialValue", true),
      valuesFromTrigger: flagOf(event, "useValuesFromTriggerTime", true),
    });
    const id = event.id === undefined ? "" : `  # ${plain(flatId(event.id))}`;
    return [{ text: text + id, element: event.element }];
  }

  #heading(): TranslatedLine[] {
    const { model } = this.definition;
    const title = attributeOf(model, "name") ?? attributeOf(model, "id");
    const units = ["substance", "volume"].flatMap((kind) => {
      const unit = attributeOf(model, `${kind}Units`);
      return unit === undefined ? [] : [`${kind} in ${unit}`];
    });
    return [
      { text: `# Read from SBML${title ? `: ${plain(title)}` : ""}` },
      ...units.length > 0 ? [{ text: `# Its numbers have ${plain(units.join(", "))}.` }] : [],
    ];
  }

  lines(): TranslatedLine[] {
    const all = [...this.#quantities.values()];
    const declared = (test: (quantity: SbmlQuantity) => unknown): TranslatedLine[] =>
      all.filter(test).map((quantity) => this.#declaration(quantity));
    const isSpecies = ({ part, implicit }: SbmlQuantity): boolean =>
      part.kind === "species" && !implicit;
    const equation = (left: string, formula: PlacedMath): TranslatedLine => ({
      text: `${left} ~ ${this.#text(formula)}`,
      element: formula.element,
    });
    const body = [
      ...block("@parameters", declared((each) => this.#isParameter(each))),
      ...block("@species", declared(isSpecies)),
      ...block("@variables", declared((each) => !isSpecies(each) && (each.rate || each.implicit))),
      ...paragraph(
        all.filter(({ part }) => part.kind === "reaction").map((each) => this.#reaction(each)),
      ),
      ...paragraph([
        ...all.flatMap(({ id, part, rule, rate }) => {
          const name = this.#names.get(id)!;
          if (rate) return [equation(`D(${name})`, rate)];
          return rule && part.kind !== "reaction" ? [equation(name, rule)] : [];
        }),
        ...this.#implicit.map((rule) => equation("0", rule)),
      ]),
      ...block(
        "@events",
        this.parts.flatMap((part) => part.kind === "event" ? this.#event(part) : []),
      ),
    ];
    const timeUnit = timeUnitOf(this.definition);
    const constraint = this.parts.find(({ kind, math }) => kind === "constraint" && math);
    if (constraint) this.#warn(constraint.element, "The SBML model's constraints are not checked.");
    return [
      ...this.#heading(),
      ...timeUnit ? [{ text: `@time_unit "${timeUnit}"` }] : [],
      ...this.#warnings.slice(0, 10),
      ...this.#renamed.filter(([id]) => id.length <= MAX_QUOTED)
        .map(([id, name]) => ({ text: `@renamed "${id}" => ${name}` })),
      ...this.#usesTime && this.#comparesStrictly ? [{ text: "@strict_times true" }] : [],
      ...body,
    ];
  }
}

/**
 * The lines of a model's text.
 *
 * @param parts Its flattened parts, with their calls written out.
 * @throws {InputError} If the model is not valid, or has something that is not supported.
 */
export function translate(
  definition: SbmlDefinition,
  parts: readonly SbmlPart[],
): TranslatedLine[] {
  return new Translator(definition, parts).lines();
}
