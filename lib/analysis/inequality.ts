/** Conditions on a run, such as `"I > 700"`, `"1 mM < C < 2 mM"` or `"C > 0.1 || t < 5"`. */
import { badOption } from "../base/for_key.ts";
import { quote } from "../base/text.ts";
import { isQuantity } from "../families/reaction/values.ts";
import type { Scenario, ScenarioRequest } from "./scenario.ts";

/** One comparison, or several that are joined. */
export interface Inequality {
  text: string;
  /** The two sides of each comparison, as expressions. */
  sides: [string, string][];
  /** Whether it fails where the margin is zero. */
  strict: boolean;
  /** An expression that is positive where it holds. */
  margin: string;
  /** Its parts, if it is several that must all hold. */
  parts?: Inequality[];
}

/** Reads the sides of a comparison, and writes a number with a unit as an expression can hold it. */
export type SideReader = (sides: [string, string]) => [string, string];

/** The parts between marks that no bracket holds, with each mark between them. */
function split(text: string, marks: RegExp): string[] {
  const parts: string[] = [];
  let [depth, from] = [0, 0];
  for (const { 0: mark, index } of text.matchAll(RegExp(`[()[\\]]|${marks.source}`, "g"))) {
    if ("([".includes(mark)) depth++;
    else if (")]".includes(mark)) depth--;
    else if (depth === 0) {
      parts.push(text.slice(from, index).trim(), mark);
      from = index + mark.length;
    }
  }
  return [...parts, text.slice(from).trim()];
}

/** The inequalities that must all hold for this one to. */
export function partsOf(inequality: Inequality): Inequality[] {
  return inequality.parts ?? [inequality];
}

function joined(text: string, parts: Inequality[], by: "min" | "max"): Inequality {
  return {
    text,
    parts: by === "min" ? parts.flatMap(partsOf) : undefined,
    sides: parts.flatMap(({ sides }) => sides),
    strict: parts.some(({ strict }) => strict),
    margin: parts.map(({ margin }) => margin).reduce((a, b) => `${by}(${a}, ${b})`),
  };
}

/** @throws {InputError} If a part of the text is no comparison by <, ≤, > or ≥. */
export function inequalityOf(
  text: string,
  action: string,
  key: string,
  read: SideReader,
): Inequality {
  const parse = (part: string): Inequality => {
    for (const [marks, by] of [[/\|\|/, "max"], [/&&/, "min"]] as const) {
      const parts = split(part, marks).filter((_, i) => i % 2 === 0);
      if (parts.length > 1) return joined(text, parts.map(parse), by);
    }
    const chain = split(part, /[<>]=?|[≤≥]/), [, inner] = /^\((.*)\)$/s.exec(chain[0]) ?? [];
    if (chain.length === 1 && inner) return parse(inner);
    if (chain.length === 1 || chain.includes("")) {
      throw badOption(action, key, `must compare two sides, as in "A > 0.5", found ${quote(text)}`);
    }
    const links = chain.flatMap((mark, i) => {
      if (i % 2 === 0) return [];
      const sides = read([chain[i - 1], chain[i + 1]]);
      const [high, low] = /[>≥]/.test(mark) ? sides : sides.toReversed();
      return [{
        text,
        sides: [sides],
        strict: /^[<>]$/.test(mark),
        margin: `(${high}) - (${low})`,
      }];
    });
    return joined(text, links, "min");
  };
  return parse(text);
}

/** The number and the unit that a side consists of, in quotes or with a space between them. */
export function quantityOf(side: string): string | undefined {
  const text = /^"([^"]*)"$/.exec(side)?.[1] ??
    (/^[-+−]?[\d.][-+\d.eE]*(\s|%$)/.test(side) && side);
  return text && isQuantity(text) ? text : undefined;
}

/**
 * Reads conditions on the runs of a scenario.
 *
 * @throws {InputError} If one is no comparison, names what the model lacks, or has a wrong unit.
 */
export function inequalitiesIn(
  scenario: Scenario,
  texts: readonly string[],
  request: Omit<ScenarioRequest, "of">,
  { action, key }: { action: string; key: string },
): Inequality[] {
  const read: SideReader = (sides) => {
    // Each side is opened by itself, so that a mistake is reported in the user's own words.
    const [unit] =
      scenario.open({ ...request, of: sides.filter((side) => !quantityOf(side)) }).units;
    const [left, right] = sides.map((side) => {
      const quantity = quantityOf(side);
      return quantity ? scenario.level(quantity, unit, key) : side;
    });
    return [left, right];
  };
  return texts.map((text) => inequalityOf(text, action, key, read));
}
