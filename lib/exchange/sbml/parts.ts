/** The parts of one SBML model, in a form that submodels can be joined in. */
import { quote, suggest } from "../../base/text.ts";
import type { Expr } from "../../expr/tree.ts";
import { childrenOf, type SbmlDocument } from "./document.ts";
import { checkedId, MathReader } from "./mathml.ts";
import { attributeOf, faultAt, numberFrom, requiredAttribute, type XmlElement } from "./xml.ts";

/** The ids that a part names in its attributes. `target` is what a rule or an assignment sets. */
export type PartLinks = Partial<Record<"compartment" | "species" | "target" | "factor", string>>;

/** A species, a rule, an event's delay, or any other element that means something. */
export interface SbmlPart {
  /** The element's name. A species reference is a `reactant` or a `product`. */
  kind: string;
  element: XmlElement;
  level: number;
  /** Unique in the whole model: `sub.x` is the `x` of a submodel, and `J/k` a local parameter. */
  id?: string;
  links: PartLinks;
  /** A function definition's arguments are named `#0`, `#1` and so on. */
  math?: Expr;
  /** The number of a function definition's arguments. */
  arity?: number;
  children: SbmlPart[];
  /** Whether it was deleted or replaced, and what took its place. */
  removed?: boolean;
  successor?: SbmlPart;
}

/** What each element may hold. A list's name is followed by those of its items. */
const CONTENTS: Record<string, string> = {
  model: "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes " +
    "listOfSpeciesTypes listOfCompartments listOfSpecies listOfParameters " +
    "listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents",
  listOfRules: "assignmentRule rateRule algebraicRule",
  listOfSpecies: "species",
  listOfReactants: "speciesReference",
  listOfProducts: "speciesReference",
  listOfModifiers: "modifierSpeciesReference",
  unitDefinition: "listOfUnits",
  reaction: "listOfReactants listOfProducts listOfModifiers kineticLaw",
  speciesReference: "stoichiometryMath",
  kineticLaw: "math listOfParameters listOfLocalParameters",
  event: "trigger delay priority listOfEventAssignments",
  ...Object.fromEntries(
    ("functionDefinition initialAssignment assignmentRule rateRule algebraicRule constraint " +
      "stoichiometryMath trigger delay priority eventAssignment").split(" ")
      .map((name) => [name, "math"]),
  ),
};

/** The attributes of the elements in which a misspelt one would change the model unseen. */
const ATTRIBUTES: Record<string, string> = {
  model: "substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits conversionFactor",
  compartment: "spatialDimensions size units constant outside compartmentType",
  species: "compartment initialAmount initialConcentration substanceUnits spatialSizeUnits " +
    "hasOnlySubstanceUnits boundaryCondition constant conversionFactor charge speciesType",
  parameter: "value units constant",
  localParameter: "value units constant",
  reaction: "reversible fast compartment",
  speciesReference: "species stoichiometry constant",
  event: "useValuesFromTriggerTime timeUnits",
  trigger: "initialValue persistent",
};

const TARGETS = new Map([
  ["initialAssignment", "symbol"],
  ["assignmentRule", "variable"],
  ["rateRule", "variable"],
  ["eventAssignment", "variable"],
]);

const NEED_IDS = "functionDefinition compartment species parameter localParameter reaction".split(
  " ",
);
/** These have ids of a separate set, or of no use here. */
const UNNAMED = ["unitDefinition", "unit", "compartmentType", "speciesType"];

function allowedIn(name: string): string[] {
  if (Object.hasOwn(CONTENTS, name)) return CONTENTS[name].split(" ");
  const item = /^listOf(.)(.*)s$/.exec(name);
  return item ? [item[1].toLowerCase() + item[2]] : [];
}

function checkAttributes(element: XmlElement, kind: string): void {
  if (!Object.hasOwn(ATTRIBUTES, kind)) return;
  const known = `id name metaid sboTerm ${ATTRIBUTES[kind]}`.split(" ");
  const odd = element.attributes.find(({ name, namespace }) => !namespace && !known.includes(name));
  if (!odd) return;
  throw faultAt(
    element,
    `<${kind}> has no attribute ${quote(odd.name)}${suggest(odd.name, known)}`,
  );
}

function readLambda(math: XmlElement, prefix: string): Pick<SbmlPart, "math" | "arity"> {
  let [lambda] = math.children;
  while (lambda.name === "semantics" && lambda.children.length === 1) [lambda] = lambda.children;
  if (lambda.name !== "lambda" || math.children.length > 1) {
    throw faultAt(lambda, `expected one <lambda> in a function definition, found <${lambda.name}>`);
  }
  const bound = lambda.children.filter(({ name }) => name === "bvar")
    .map((bvar) => checkedId(bvar.children[0]?.texts[0].trim() ?? "", bvar));
  if (new Set(bound).size < bound.length) throw faultAt(lambda, "an argument is named twice");
  const children = lambda.children.filter(({ name }) => name !== "bvar");
  const reader = new MathReader((id) => bound.includes(id) ? `#${bound.indexOf(id)}` : prefix + id);
  return {
    math: children.length > 0 ? reader.inside({ ...lambda, children }) : undefined,
    arity: bound.length,
  };
}

/** Reads the parts of one model, with a prefix on each id. */
class PartReader {
  constructor(readonly document: SbmlDocument, readonly prefix: string) {}

  /** The parts that an element holds, itself or in its lists. */
  partsIn(element: XmlElement, name: string, owner?: string): SbmlPart[] {
    const children = childrenOf(this.document, element, allowedIn(name));
    const seen = new Set<string>();
    return children.flatMap((child) => {
      if (!name.startsWith("listOf") && seen.has(child.name)) {
        throw faultAt(child, `<${element.name}> has a second <${child.name}>`);
      }
      seen.add(child.name);
      if (child.name === "math") return [];
      if (child.name.startsWith("listOf")) return this.partsIn(child, child.name, owner);
      return [this.#part(child, name, owner)];
    });
  }

  /** @param reaction The id of the reaction that the element stands in, if it does. */
  #part(element: XmlElement, parent: string, reaction?: string): SbmlPart {
    const { name } = element, { prefix } = this;
    checkAttributes(element, name);
    const isLocal = reaction !== undefined && (name === "parameter" || name === "localParameter");
    const side = parent === "listOfReactants" ? "reactant" : "product";
    const kind = isLocal ? "localParameter" : name === "speciesReference" ? side : name;
    const given = NEED_IDS.includes(name)
      ? requiredAttribute(element, "id")
      : attributeOf(element, "id");
    const own = given === undefined || UNNAMED.includes(name)
      ? undefined
      : checkedId(given, element);
    const id = own && (isLocal ? `${reaction}/${own}` : prefix + own);
    const children = this.partsIn(element, name, name === "reaction" ? id : reaction);
    const part = { kind, element, level: this.document.level, id, children };
    const math = element.children.find((child) =>
      child.name === "math" && child.children.length > 0
    );
    const links = this.#links(element);
    if (!math) return { ...part, links };
    if (name === "functionDefinition") return { ...part, links, ...readLambda(math, prefix) };
    const locals = new Set(children.map((child) => child.id));
    const nameOf = (id: string): string =>
      locals.has(`${reaction}/${id}`) ? `${reaction}/${id}` : prefix + id;
    return { ...part, links, math: new MathReader(nameOf).inside(math) };
  }

  #links(element: XmlElement): PartLinks {
    const link = (attribute: string): string =>
      this.prefix + checkedId(requiredAttribute(element, attribute), element);
    const { name } = element, target = TARGETS.get(name);
    if (target) return { target: link(target) };
    if (name === "speciesReference") return { species: link("species") };
    if (name !== "species") return {};
    const converted = attributeOf(element, "conversionFactor") !== undefined;
    return {
      compartment: link("compartment"),
      ...converted && { factor: link("conversionFactor") },
    };
  }
}

/** The parts of a model or of a model definition. Each id gets the prefix. */
export function partsOfModel(
  document: SbmlDocument,
  model: XmlElement,
  prefix: string,
): SbmlPart[] {
  checkAttributes(model, "model");
  return new PartReader(document, prefix).partsIn(model, "model");
}

/** Some parts and all that they hold, without what has been removed. */
export function livingParts(parts: readonly SbmlPart[]): SbmlPart[] {
  return parts.flatMap((part) => part.removed ? [] : [part, ...livingParts(part.children)]);
}

/** The parts of one kind that a part still holds. */
export function childParts({ children }: SbmlPart, kind: string): SbmlPart[] {
  return children.filter((child) => child.kind === kind && !child.removed);
}

/** A numeric attribute, if it is there. */
export function numberOf({ element }: SbmlPart, name: string): number | undefined {
  const text = attributeOf(element, name);
  return text === undefined ? undefined : numberFrom(text, element);
}

/**
 * An attribute that is true or false.
 *
 * @param inLevel2 Its default in Level 2.
 * @param inLevel3 Its value if Level 3 lacks it. Without this, it must be there.
 */
export function flagOf(
  { element, level }: SbmlPart,
  name: string,
  inLevel2: boolean,
  inLevel3?: boolean,
): boolean {
  const fallback = level === 2 ? inLevel2 : inLevel3;
  if (fallback !== undefined && attributeOf(element, name) === undefined) return fallback;
  const text = requiredAttribute(element, name);
  if (["true", "1", "false", "0"].includes(text)) return text === "true" || text === "1";
  throw faultAt(element, `expected true or false for ${quote(name)}, found ${quote(text)}`);
}

/** An id as SBML would write it once the submodels are flattened. */
export function flatId(id: string): string {
  return id.replaceAll(".", "__").replace("/", "_");
}
