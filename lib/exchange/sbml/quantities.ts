/** The ids of a flattened model that have values, and what decides each of them. */
import { listOf, quote, suggest } from "../../base/text.ts";
import { apply, type Expr, namesIn, num, ref, rewriter } from "../../expr/tree.ts";
import { callIn, RATE_OF, TIME } from "./mathml.ts";
import { childParts, flagOf, flatId, numberOf, type SbmlPart } from "./parts.ts";
import { faultAt, type XmlElement } from "./xml.ts";

/** A formula, and the element that it is from. */
export interface PlacedMath {
  math: Expr;
  element: XmlElement;
}

/** A compartment, a species, a parameter, a stoichiometry or the rate of a reaction. */
export interface SbmlQuantity {
  id: string;
  part: SbmlPart;
  /** Its value at the start, unless `rule` gives that. */
  start?: PlacedMath;
  /** Its value at all times: an assignment rule, a kinetic law, or an algebraic rule once solved. */
  rule?: PlacedMath;
  rate?: PlacedMath;
  /** Whether an algebraic rule that stays implicit decides it. */
  implicit?: boolean;
  /** Whether an event sets it. */
  assigned?: boolean;
  /** For a species: whether its id stands for an amount, and whether reactions change it. */
  amount?: boolean;
  reacts?: boolean;
}

export type SbmlQuantities = Map<string, SbmlQuantity>;

const VALUE_ATTRIBUTES = new Map([
  ["compartment", "size"],
  ["parameter", "value"],
  ["localParameter", "value"],
  ["reactant", "stoichiometry"],
  ["product", "stoichiometry"],
]);

/** Whether reactions leave a species as it is. */
export function isBoundary(species: SbmlPart): boolean {
  return flagOf(species, "boundaryCondition", false) || flagOf(species, "constant", false, false);
}

/** The quantity that a part names. @throws {InputError} If there is none, or it is of another kind. */
function named(
  quantities: SbmlQuantities,
  id: string,
  user: SbmlPart,
  kind?: string,
): SbmlQuantity {
  const quantity = quantities.get(id);
  if (quantity && (!kind || quantity.part.kind === kind)) return quantity;
  const hint = quantity ? "" : suggest(flatId(id), [...quantities.keys()].map(flatId));
  throw faultAt(
    user.element,
    `the model has no ${kind ?? "value with the id"} ${quote(flatId(id))}${hint}`,
  );
}

/** Says what a species' id stands for, and gives it the initial value of its attributes. */
function placeSpecies(species: SbmlQuantity, quantities: SbmlQuantities): void {
  const { part } = species, { element, links } = part;
  const compartment = named(quantities, links.compartment!, part, "compartment");
  const pointlike = numberOf(compartment.part, "spatialDimensions") === 0;
  species.amount = flagOf(part, "hasOnlySubstanceUnits", false) || pointlike;
  const [amount, concentration] = ["initialAmount", "initialConcentration"]
    .map((name) => numberOf(part, name));
  if (amount !== undefined && concentration !== undefined) {
    throw faultAt(element, "expected an initial amount or an initial concentration, found both");
  }
  const given = amount ?? concentration;
  if (given === undefined) return;
  const asItIs = given === 0 || species.amount === (amount !== undefined);
  const math = asItIs
    ? num(given)
    : apply(species.amount ? "*" : "/", num(given), ref(compartment.id));
  species.start = { math, element };
}

function quantityOf(part: SbmlPart, id: string): SbmlQuantity {
  const { kind, element, level } = part;
  const [formula] = [...childParts(part, "kineticLaw"), ...childParts(part, "stoichiometryMath")];
  if (formula?.math) return { id, part, rule: { math: formula.math, element: formula.element } };
  if (kind === "reaction") return { id, part, rule: { math: num(0), element } };
  if (kind === "species") return { id, part };
  const attribute = VALUE_ATTRIBUTES.get(kind)!;
  const value = numberOf(part, attribute) ??
    (level === 2 && attribute === "stoichiometry" ? 1 : undefined);
  return { id, part, start: value === undefined ? undefined : { math: num(value), element } };
}

/** Gives each rule and assignment to the quantity that it sets. */
function assignRules(parts: readonly SbmlPart[], quantities: SbmlQuantities): void {
  const initialised = new Set<SbmlQuantity>();
  for (const part of parts) {
    const { kind, math, element, links: { target } } = part;
    if (target === undefined || !math) continue;
    const quantity = named(quantities, target, part), name = quote(flatId(target));
    if (quantity.part.kind === "reaction") {
      throw faultAt(element, `the reaction ${name} cannot be set`);
    }
    const taken = quantity.rule !== undefined ||
      (kind !== "eventAssignment" && kind !== "rateRule" && initialised.has(quantity)) ||
      (kind.endsWith("Rule") && quantity.rate !== undefined) ||
      (kind === "assignmentRule" && quantity.assigned);
    if (taken) throw faultAt(element, `${name} is already set by another rule or assignment`);
    if (kind === "assignmentRule") quantity.rule = { math, element };
    else if (kind === "rateRule") quantity.rate = { math, element };
    else if (kind === "eventAssignment") quantity.assigned = true;
    else initialised.add(Object.assign(quantity, { start: { math, element } }));
  }
}

/**
 * The quantities in an order in which each value at the start follows from those before it.
 *
 * @throws {InputError} If some of them are defined by each other.
 */
export function inOrderOfUse(quantities: SbmlQuantities): SbmlQuantity[] {
  const needs = new Map<SbmlQuantity, Set<SbmlQuantity>>(),
    users = new Map<SbmlQuantity, SbmlQuantity[]>();
  for (const quantity of quantities.values()) users.set(quantity, []);
  for (const quantity of quantities.values()) {
    const math = (quantity.rule ?? quantity.start)?.math;
    const used = [...namesIn(math ? withoutRates(math) : [])].flatMap((id) =>
      quantities.get(id) ?? []
    );
    needs.set(quantity, new Set(used));
    for (const other of used) users.get(other)!.push(quantity);
  }
  const order = [...quantities.values()].filter((quantity) => needs.get(quantity)!.size === 0);
  for (const done of order) {
    for (const user of users.get(done)!) {
      needs.get(user)!.delete(done);
      if (needs.get(user)!.size === 0) order.push(user);
    }
  }
  let stuck = [...quantities.values()].find((quantity) => needs.get(quantity)!.size > 0);
  if (!stuck) return order;
  const trail = new Set<SbmlQuantity>();
  for (; !trail.has(stuck); [stuck] = needs.get(stuck)!) trail.add(stuck);
  const circle = [...trail].slice([...trail].indexOf(stuck)).map(({ id }) => quote(flatId(id)));
  const cause = circle.length === 1
    ? `${circle[0]} is defined by itself`
    : `${listOf(circle.slice(0, 6))} are defined by each other, in a circle`;
  throw faultAt((stuck.rule ?? stuck.start)!.element, cause);
}

/** The rate of a quantity does not depend on its value as such. */
const withoutRates = (math: Expr): Expr =>
  rewriter((node) => callIn(node) ? num(0) : undefined)(math);

/**
 * The quantities of a flattened model whose calls have been written out. A species reference that
 * has a formula but no id is given one.
 *
 * @throws {InputError} If an id is unknown, or is set twice.
 */
export function quantitiesOf(parts: readonly SbmlPart[]): SbmlQuantities {
  const quantities: SbmlQuantities = new Map();
  for (const part of parts) {
    if (part.kind === "reaction") {
      part.children.forEach((child, i) => {
        if (childParts(child, "stoichiometryMath").length > 0) {
          child.id ??= `${part.id}/stoichiometry${i + 1}`;
        }
      });
    }
    const valued = VALUE_ATTRIBUTES.has(part.kind) || part.kind === "species" ||
      part.kind === "reaction";
    if (valued && part.id !== undefined) quantities.set(part.id, quantityOf(part, part.id));
  }
  for (const quantity of quantities.values()) {
    if (quantity.part.kind === "species") placeSpecies(quantity, quantities);
  }
  assignRules(parts, quantities);
  for (const part of parts) {
    const { kind, math, links } = part;
    if (links.factor !== undefined) named(quantities, links.factor, part);
    if (links.species !== undefined) {
      const species = named(quantities, links.species, part, "species");
      species.reacts = !isBoundary(species.part);
      if (species.reacts && (species.rule || species.rate)) {
        const cause = `${quote(flatId(species.id))} has a rule, but reactions change it too`;
        throw faultAt(part.element, `${cause}; give it boundaryCondition="true"`);
      }
    }
    if (!math || kind === "functionDefinition" || kind === "constraint") continue;
    for (const id of namesIn(math)) if (id !== TIME && id !== RATE_OF) named(quantities, id, part);
  }
  return quantities;
}
