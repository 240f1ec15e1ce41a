/**
 * Flattens submodels, as the Hierarchical Model Composition package defines it. Each submodel is
 * flattened first; then come its deletions, its parent's replacements, and its conversion factors.
 */
import { quote } from "../../base/text.ts";
import { apply, type Expr, ref, rewriter } from "../../expr/tree.ts";
import { compChildren } from "./document.ts";
import type { DefinitionFinder, SbmlDefinition } from "./external.ts";
import { callIn, checkedId, RATE_OF, TIME } from "./mathml.ts";
import { flatId, livingParts, partsOfModel, type SbmlPart } from "./parts.ts";
import { attributeOf, faultAt, requiredAttribute, type XmlElement } from "./xml.ts";

/** The deepest nesting of submodels, the most of them, and the most XML elements in them all. */
const LIMITS = { depth: 20, submodels: 2000, elements: 200_000 };

/** One use of a model. Its own parts can be found by the ids and metaids that its file gives. */
interface Instance {
  /** A submodel is a part, and holds the parts of its instance. */
  parts: SbmlPart[];
  byId: Map<string, SbmlPart>;
  byMetaId: Map<string, SbmlPart>;
  ports: Map<string, XmlElement>;
}

/** What stands in the place of an id: another, over a conversion factor. */
interface Alias {
  id: string;
  factor?: Expr;
}

const times = (a: Expr, b?: Expr): Expr => b ? apply("*", a, b) : a;
const over = (a: Expr, b?: Expr): Expr => b ? apply("/", a, b) : a;

function sizeOf({ children }: XmlElement): number {
  return children.reduce((total, child) => total + sizeOf(child), 1);
}

/** The parameter that an attribute names, if it is there. */
function factorOf(element: XmlElement, attribute: string, prefix: string): Expr | undefined {
  const id = attributeOf(element, attribute);
  return id === undefined ? undefined : ref(prefix + checkedId(id, element));
}

/** Puts a submodel's time and reaction extents into the units of its parent. */
function convert(parts: SbmlPart[], time?: Expr, extent?: Expr): void {
  if (!time && !extent) return;
  const reactions = new Set(parts.filter(({ kind }) => kind === "reaction").map(({ id }) => id));
  const inOwnUnits = rewriter((node) => {
    if (callIn(node)?.name === RATE_OF) return times(node, time);
    if (node.op !== "name") return undefined;
    if (node.name === TIME) return over(node, time);
    return reactions.has(node.name) ? over(times(node, time), extent) : undefined;
  });
  for (const part of parts) {
    if (!part.math) continue;
    part.math = inOwnUnits(part.math);
    if (part.kind === "kineticLaw") part.math = over(times(part.math, extent), time);
    if (part.kind === "rateRule") part.math = over(part.math, time);
    if (part.kind === "delay") part.math = times(part.math, time);
  }
}

/** Makes all that named a replaced or deleted part name what stands in its place. */
function redirect(parts: SbmlPart[], aliases: Map<string, Alias>): void {
  if (aliases.size === 0) return;
  const final = (id: string): Alias => {
    let found: Alias = { id };
    for (let next, n = 0; n < aliases.size && (next = aliases.get(found.id)); n++) {
      found = {
        id: next.id,
        factor: next.factor ? times(next.factor, found.factor) : found.factor,
      };
    }
    return found;
  };
  const renamed = rewriter((node) =>
    node.op === "name" && aliases.has(node.name) ? ref(final(node.name).id) : undefined
  );
  const rewrite = rewriter((node) => {
    if (node.op !== "name" || !aliases.has(node.name)) return undefined;
    const { id, factor } = final(node.name);
    return over(ref(id), factor && renamed(factor));
  });
  for (const part of parts) {
    const { links } = part, factor = links.target ? final(links.target).factor : undefined;
    part.math &&= times(rewrite(part.math), factor && renamed(factor));
    for (const key of ["compartment", "species", "target", "factor"] as const) {
      links[key] &&= final(links[key]).id;
    }
  }
}

class Composer {
  readonly #instances = new Map<SbmlPart, Instance>();
  #submodels = 0;
  #elements = 0;

  constructor(readonly finder: DefinitionFinder) {}

  /** @param outer The models that this one is being built inside. */
  async instantiate(
    { document, model }: SbmlDefinition,
    prefix: string,
    outer: XmlElement[],
  ): Promise<Instance> {
    const parts = partsOfModel(document, model, prefix), own = livingParts(parts);
    const aliases = new Map<string, Alias>();
    for (const element of compChildren(model, "submodel")) {
      const id = prefix + checkedId(requiredAttribute(element, "id"), element);
      const name = requiredAttribute(element, "modelRef");
      const definition = await this.finder.find(document, name, element),
        within = [...outer, model];
      if (within.includes(definition.model)) {
        throw faultAt(element, `the model ${quote(name)} is a submodel of itself`);
      }
      if (within.length > LIMITS.depth) {
        throw faultAt(element, `expected submodels nested at most ${LIMITS.depth} deep`);
      }
      this.#elements += sizeOf(definition.model);
      if (++this.#submodels > LIMITS.submodels || this.#elements > LIMITS.elements) {
        const limits = `${LIMITS.submodels} submodels, and ${LIMITS.elements} elements`;
        throw faultAt(element, `expected at most ${limits} in all submodels together`);
      }
      const inner = await this.instantiate(definition, `${id}.`, within);
      for (const deletion of compChildren(element, "deletion")) {
        this.#delete(inner, deletion, aliases);
      }
      const { level } = document;
      const part = { kind: "submodel", element, level, id, links: {}, children: inner.parts };
      this.#instances.set(part, inner);
      parts.push(part);
      own.push(part);
    }
    const instance = this.#index(parts, own, model);
    for (const part of own) this.#replace(instance, part, prefix, aliases);
    // A reaction that has been replaced is in its parent's units, and takes no conversion.
    for (const { children, element } of own.filter(({ kind }) => kind === "submodel")) {
      const time = factorOf(element, "timeConversionFactor", prefix);
      convert(livingParts(children), time, factorOf(element, "extentConversionFactor", prefix));
    }
    for (const part of own) this.#giveWay(instance, part, aliases);
    const living = livingParts(parts), factor = attributeOf(model, "conversionFactor");
    for (const { kind, links } of factor === undefined ? [] : living) {
      if (kind === "species") links.factor ??= prefix + checkedId(factor!, model);
    }
    redirect(living, aliases);
    return instance;
  }

  #index(parts: SbmlPart[], own: SbmlPart[], model: XmlElement): Instance {
    const instance: Instance = { parts, byId: new Map(), byMetaId: new Map(), ports: new Map() };
    const ids = new Set<string>();
    for (const part of own) {
      const { id, kind, element } = part, metaId = attributeOf(element, "metaid");
      if (metaId !== undefined) instance.byMetaId.set(metaId, part);
      if (id === undefined) continue;
      const written = requiredAttribute(element, "id");
      if (ids.has(id)) throw faultAt(element, `the id ${quote(written)} is used twice`);
      ids.add(id);
      if (kind !== "localParameter") instance.byId.set(written, part);
    }
    for (const port of compChildren(model, "port")) {
      instance.ports.set(requiredAttribute(port, "id"), port);
    }
    return instance;
  }

  /** The part that a reference leads to now; nothing if it is a unit, which changes no number. */
  #target(instance: Instance, reference: XmlElement): SbmlPart | undefined {
    const keys = ["idRef", "metaIdRef", "unitRef", ...reference.name === "port" ? [] : ["portRef"]];
    const [key, ...others] = keys.filter((each) => attributeOf(reference, each) !== undefined);
    if (key === undefined || others.length > 0) {
      throw faultAt(reference, `expected one of ${keys.join(", ")} in <${reference.name}>`);
    }
    const name = requiredAttribute(reference, key);
    const port = key === "portRef" ? instance.ports.get(name) : undefined;
    if (key === "unitRef") return undefined;
    let part = port
      ? this.#target(instance, port)
      : key === "portRef"
      ? undefined
      : (key === "idRef" ? instance.byId : instance.byMetaId).get(name);
    if (!part && !port) {
      throw faultAt(reference, `the submodel has nothing for ${key} ${quote(name)}`);
    }
    while (part?.successor) part = part.successor;
    const [deeper] = compChildren(reference, "sBaseRef");
    if (!deeper) return part;
    const inner = part && this.#instances.get(part);
    if (inner) return this.#target(inner, deeper);
    throw faultAt(reference, `${quote(name)} is not a submodel, so nothing is inside it`);
  }

  /** The part that a replacement names in one of an instance's submodels. */
  #counterpart(instance: Instance, reference: XmlElement): SbmlPart | undefined {
    const name = requiredAttribute(reference, "submodelRef");
    const inner = this.#instances.get(instance.byId.get(name)!);
    if (!inner) throw faultAt(reference, `there is no submodel ${quote(name)}`);
    if (attributeOf(reference, "deletion") !== undefined) return undefined;
    return this.#target(inner, reference);
  }

  #delete(instance: Instance, deletion: XmlElement, aliases: Map<string, Alias>): void {
    const part = this.#target(instance, deletion);
    if (!part) return;
    part.removed = true;
    // Without its local parameter, a law sees the global one of that id.
    if (part.kind === "localParameter") {
      aliases.set(part.id!, { id: part.id!.replace(/\w+\//, "") });
    }
  }

  /** Lets a part replace those that it lists. */
  #replace(instance: Instance, part: SbmlPart, prefix: string, aliases: Map<string, Alias>): void {
    for (const reference of compChildren(part.element, "replacedElement")) {
      const old = this.#counterpart(instance, reference);
      if (!old || old === part) continue;
      if (instance.parts.includes(old)) {
        throw faultAt(
          reference,
          `${quote(flatId(old.id ?? old.kind))} replaces that element already`,
        );
      }
      Object.assign(old, { removed: true, successor: part });
      const factor = factorOf(reference, "conversionFactor", prefix);
      if (old.id && part.id) aliases.set(old.id, { id: part.id, factor });
    }
  }

  /** Puts in a part's place the one that it is replaced by, which takes its id. */
  #giveWay(instance: Instance, part: SbmlPart, aliases: Map<string, Alias>): void {
    for (const reference of compChildren(part.element, "replacedBy").slice(0, 1)) {
      const heir = this.#counterpart(instance, reference);
      if (!heir || heir === part) continue;
      Object.assign(part, { removed: true, successor: heir });
      if (!part.id) continue;
      if (heir.id) aliases.set(heir.id, { id: part.id });
      heir.id = part.id;
    }
  }
}

/** All the parts of a model and of its submodels, with those that other parts hold. */
export async function flattenModel(
  definition: SbmlDefinition,
  finder: DefinitionFinder,
): Promise<SbmlPart[]> {
  return livingParts((await new Composer(finder).instantiate(definition, "", [])).parts);
}
