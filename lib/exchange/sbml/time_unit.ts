/** The unit of time that an SBML model states. It is the one unit that is kept, as a label. */
import { valueIn } from "../../expr/quantity.ts";
import type { SbmlDefinition } from "./external.ts";
import { type Markup, tag } from "./markup.ts";
import { attributeOf, type XmlElement } from "./xml.ts";

const NAMES = ["s", "ms", "min", "h", "d"];

const seconds = (unit: string): number => valueIn(`1 ${unit}`, "s");

function itemsOf(element: XmlElement | undefined, list: string): XmlElement[] {
  return element?.children.find(({ name }) => name === list)?.children ?? [];
}

/** The name of a model's unit of time, if it states a usual one. Level 2's default does not count. */
export function timeUnitOf({ model, document }: SbmlDefinition): string | undefined {
  const id = document.level === 2 ? "time" : attributeOf(model, "timeUnits");
  if (id === "second") return "s";
  const definition = itemsOf(model, "listOfUnitDefinitions").find((each) =>
    attributeOf(each, "id") === id
  );
  const [unit, ...others] = itemsOf(definition, "listOfUnits");
  if (!unit || others.length > 0 || attributeOf(unit, "kind") !== "second") return undefined;
  const number = (name: string, otherwise: number): number =>
    Number(attributeOf(unit, name) ?? otherwise);
  if (number("exponent", 1) !== 1) return undefined;
  const length = number("multiplier", 1) * 10 ** number("scale", 0);
  return NAMES.find((name) => Math.abs(seconds(name) / length - 1) < 1e-9);
}

/** The definition of a unit of time. */
export function timeUnitDefinition(id: string, unit: string): Markup {
  const second = tag("unit", { kind: "second", exponent: 1, scale: 0, multiplier: seconds(unit) });
  return tag("unitDefinition", { id }, [tag("listOfUnits", {}, [second])]);
}
