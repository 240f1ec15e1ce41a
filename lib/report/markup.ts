import { printable } from "../base/text.ts";

/** Text as it must be written in HTML or SVG to stay text. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[\ufffe\uffff\p{Cs}]/gu, "\ufffd")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An element. Attributes are escaped, numbers rounded, and `content` is markup already. */
export function element(
  name: string,
  attributes: Record<string, string | number | undefined>,
  content?: string | string[],
): string {
  const list = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return "";
    return ` ${key}="${typeof value === "number" ? rounded(value) : escapeMarkup(value)}"`;
  }).join("");
  if (content === undefined) return `<${name}${list}/>`;
  return `<${name}${list}>${Array.isArray(content) ? content.join("\n") : content}</${name}>`;
}

/** A coordinate, to a precision that no printer resolves. */
export function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}
