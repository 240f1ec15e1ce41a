/** XML as it is written: elements, one on each line. */

/** An element, or text that is already markup. */
export type Markup = string | { name: string; attributes: MarkupAttributes; children: Markup[] };

/** Those that are undefined are left out. */
export type MarkupAttributes = Record<string, string | number | boolean | undefined>;

/** An element. */
export function tag(
  name: string,
  attributes: MarkupAttributes = {},
  children: Markup[] = [],
): Markup {
  return { name, attributes, children };
}

/** A `listOf…` element, or nothing if it would be empty. */
export function listTag(name: string, children: Markup[]): Markup[] {
  return children.length > 0 ? [tag(name, {}, children)] : [];
}

/** Any text, made safe in an attribute or between tags. */
export function escaped(text: string): string {
  return text.replace(/\p{C}/gu, " ").replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** The text of a document. */
export function xmlText(root: Markup): string {
  const lines = ['<?xml version="1.0" encoding="UTF-8"?>'];
  const write = (node: Markup, indent: string): void => {
    if (typeof node === "string") return void lines.push(indent + node);
    const attributes = Object.entries(node.attributes).filter(([, value]) => value !== undefined)
      .map(([name, value]) => ` ${name}="${escaped(String(value))}"`).join("");
    if (node.children.length === 0) return void lines.push(`${indent}<${node.name}${attributes}/>`);
    lines.push(`${indent}<${node.name}${attributes}>`);
    for (const child of node.children) write(child, `${indent}  `);
    lines.push(`${indent}</${node.name}>`);
  };
  write(root, "");
  return `${lines.join("\n")}\n`;
}
