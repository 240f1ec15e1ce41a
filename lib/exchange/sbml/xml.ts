/** Reads XML into a tree whose elements know their lines. No entity is ever expanded. */
import { SaxesParser } from "npm:saxes@6.0.0";
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { quotePath } from "../../data/place.ts";

/** Where something stands in a file. */
export interface XmlPlace {
  file: string;
  line: number;
}

/** An element, without its comments, notes and annotations. */
export interface XmlElement extends XmlPlace {
  /** Its name without a prefix, and the namespace of that. */
  name: string;
  namespace: string;
  attributes: { name: string; namespace: string; value: string }[];
  children: XmlElement[];
  /** The text before each child, and after the last. */
  texts: string[];
}

/** The deepest nesting of elements, and the most of them, that a file may have. */
export const XML_LIMITS = { depth: 500, elements: 2_000_000 };

/** SBML keeps text for people, and other programs' data, in these. */
const PASSED_OVER = ["notes", "annotation", "annotation-xml", "message"];

/** The error for a mistake at a place. `cause` is a clause. */
export function faultAt({ file, line }: XmlPlace, cause: string): InputError {
  const message = `Cannot read ${quotePath(file)} line ${line}: ${cause}`;
  return new InputError(message, { file, row: line });
}

/** The value of an attribute that has no prefix, or is of the element's own namespace. */
export function attributeOf(element: XmlElement, name: string): string | undefined {
  return element.attributes.find((each) =>
    each.name === name && (each.namespace === "" || each.namespace === element.namespace)
  )?.value.trim();
}

/** The same, for an attribute that must be there. */
export function requiredAttribute(element: XmlElement, name: string): string {
  const value = attributeOf(element, name);
  if (value !== undefined) return value;
  throw faultAt(element, `<${element.name}> lacks the attribute ${quote(name)}`);
}

/** A number as XML Schema writes a double. @throws {InputError} If the text is none. */
export function numberFrom(text: string, place: XmlPlace): number {
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  if (/^[-+]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (/^nan$/i.test(text)) return NaN;
  throw faultAt(place, `expected a number, found ${quote(text)}`);
}

/**
 * The root element of a text.
 *
 * @throws {InputError} If it is not well formed, declares entities, or is over a limit.
 */
export function parseXml(text: string, file: string): XmlElement {
  const parser = new SaxesParser({ xmlns: true });
  // Blank lines before the declaration are not legal, but are common in pasted text.
  const body = text.trimStart();
  const blankLines = text.slice(0, text.length - body.length).split("\n").length - 1;
  const here = (): XmlPlace => ({ file, line: parser.line + blankLines });
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;
  let [line, count, skipped, ended] = [1, 0, 0, false];
  const addText = (part: string): void => {
    const texts = open.at(-1)?.texts;
    if (texts && skipped === 0) texts[texts.length - 1] += part;
  };
  parser.on("error", ({ message }) => {
    const cause = message.replace(/^\d+:\d+: /, "").replace(/\.$/, "").slice(0, 100);
    const inside = open.at(-1)?.name;
    if (ended && inside) throw faultAt(here(), `the file ends inside <${inside}>; it is cut short`);
    throw faultAt(here(), `the XML is not well formed (${cause})`);
  });
  parser.on("doctype", (declaration) => {
    if (!declaration.includes("[")) return;
    const place = { file, line: here().line - declaration.split("\n").length + 1 };
    throw faultAt(place, "a DOCTYPE that declares entities or defaults is not read; remove it");
  });
  parser.on("opentagstart", () => {
    line = here().line - (parser.column === 0 ? 1 : 0);
    if (open.length + skipped >= XML_LIMITS.depth) {
      throw faultAt(here(), `expected elements nested at most ${XML_LIMITS.depth} deep`);
    }
    if (++count > XML_LIMITS.elements) {
      throw faultAt(here(), `expected at most ${XML_LIMITS.elements} elements`);
    }
  });
  parser.on("opentag", ({ local: name, uri: namespace, attributes: given }) => {
    if (skipped > 0 || (root && PASSED_OVER.includes(name))) return void skipped++;
    const attributes = Object.values(given).filter(({ name }) => !/^xmlns(:|$)/.test(name))
      .map(({ local, uri, value }) => ({ name: local, namespace: uri, value }));
    const element = { file, line, name, namespace, attributes, children: [], texts: [""] };
    open.at(-1)?.children.push(element);
    open.at(-1)?.texts.push("");
    open.push(element);
    root ??= element;
  });
  parser.on("closetag", () => skipped > 0 ? skipped-- : open.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.write(body);
  ended = true;
  parser.close();
  return root!;
}
