/** Checks the root of an SBML file, and finds the elements of the core and of `comp` in it. */
import { quote } from "../../base/text.ts";
import { MATHML } from "./mathml.ts";
import { faultAt, parseXml, requiredAttribute, type XmlElement } from "./xml.ts";

export const COMP = "http://www.sbml.org/sbml/level3/version1/comp/version1";

/** The packages that may be required. The second only lends Version 2's functions to Version 1. */
const SUPPORTED = ["comp", "l3v2extendedmath"];

/** One SBML file. */
export interface SbmlDocument {
  root: XmlElement;
  level: number;
  /** The namespace of its core elements. */
  core: string;
  /** The packages that it says can be left out. */
  optional: string[];
}

function packageOf(namespace: string): string {
  return /^http:\/\/www\.sbml\.org\/sbml\/level3\/version\d\/(\w+)\//.exec(namespace)?.[1] ??
    namespace;
}

/** @throws {InputError} If the text is not SBML of Level 2 or 3, or requires another package. */
export function parseDocument(text: string, file: string): SbmlDocument {
  const root = parseXml(text, file);
  if (root.name !== "sbml") throw faultAt(root, `expected <sbml>, found <${root.name}>`);
  const [level, version] = ["level", "version"].map((name) => requiredAttribute(root, name));
  if (!/^(2 [1-5]|3 [12])$/.test(`${level} ${version}`)) {
    const found = `SBML Level ${quote(level)} Version ${quote(version)} is not supported`;
    throw faultAt(root, `${found}; convert the file to Level 2 or 3`);
  }
  if (!root.namespace.startsWith(`http://www.sbml.org/sbml/level${level}`)) {
    const cause = `expected the namespace of SBML Level ${level}, found ${quote(root.namespace)}`;
    throw faultAt(root, cause);
  }
  const optional: string[] = [];
  for (const { name, namespace, value } of root.attributes) {
    if (name !== "required" || namespace === COMP) continue;
    const title = packageOf(namespace);
    if (["false", "0"].includes(value.trim())) optional.push(title);
    else if (title === "comp" || !SUPPORTED.includes(title)) {
      const named = quote(title === "comp" ? namespace : title);
      throw faultAt(root, `the model requires the SBML package ${named}, which is not supported`);
    }
  }
  const document = { root, level: Number(level), core: root.namespace, optional };
  childrenOf(document, root, ["model"]);
  return document;
}

/**
 * An element's children in the core and in MathML.
 *
 * @throws {InputError} If one is not `allowed`, or is of a package that cannot be left out.
 */
export function childrenOf(
  { core, optional }: SbmlDocument,
  element: XmlElement,
  allowed: readonly string[],
): XmlElement[] {
  return element.children.filter((child) => {
    const { name, namespace } = child;
    if (namespace === COMP || optional.includes(packageOf(namespace))) return false;
    if (namespace === (name === "math" ? MATHML : core) && allowed.includes(name)) return true;
    const whose = namespace === core ? "" : ` of ${quote(packageOf(namespace))}`;
    throw faultAt(child, `<${name}>${whose} is not supported inside <${element.name}>`);
  });
}

/** The children of `comp` with a name, that stand in an element or in a list inside it. */
export function compChildren(element: XmlElement, name: string): XmlElement[] {
  return element.children.filter(({ namespace }) => namespace === COMP).flatMap((child) => {
    if (child.name.startsWith("listOf")) return compChildren(child, name);
    if (COMP_ELEMENTS.includes(child.name)) return child.name === name ? [child] : [];
    throw faultAt(child, `<${child.name}> is not part of the package "comp"`);
  });
}

const COMP_ELEMENTS = [
  "modelDefinition",
  "externalModelDefinition",
  "submodel",
  "port",
  "deletion",
  "replacedElement",
  "replacedBy",
  "sBaseRef",
];
