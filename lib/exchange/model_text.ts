/** A model as one text in Kinefit's language, with all that its options gave it. */
import { InputError } from "../base/errors.ts";
import { quote } from "../base/text.ts";
import { parseExpression } from "../expr/parse.ts";
import { toText } from "../expr/print.ts";
import type { Quantity } from "../expr/quantity.ts";
import { dialectFor } from "../families/reaction/language/dialect.ts";
import { parseModel } from "../families/reaction/language/parse_model.ts";
import { only } from "../families/reaction/language/statements.ts";
import type { ReactionModel, ReactionOptions } from "../families/reaction/reaction_model.ts";
import { canonicalName, isQuantity } from "../families/reaction/values.ts";

function valueText(value: Quantity): string {
  if (typeof value === "number") return String(value);
  if (isQuantity(value)) return `"${value.trim()}"`;
  const { quantity } = dialectFor({ text: value, action: "write the value" });
  return toText(parseExpression(value, { quantity }));
}

function block(comment: string, option: string, entries: string[]): string[] {
  if (entries.length === 0) return [];
  return ["", `# ${comment}`, `${option} begin`, ...entries.map((entry) => `  ${entry}`), "end"];
}

/** @throws {InputError} If the model has subsystems. The message is a clause. */
export function modelText(model: ReactionModel): string {
  const { initial, parameters, units = {}, inputs } = model.toSpec() as ReactionOptions;
  const [subsystem] = Object.keys(model.systems);
  if (subsystem !== undefined) {
    throw new InputError(
      `one text cannot hold the subsystem ${quote(subsystem)}; write SBML (.xml)`,
    );
  }
  const values = new Map(
    Object.entries({ ...initial, ...parameters }).map((
      [key, value],
    ) => [canonicalName(key), value]),
  );
  const { statements } = inputs
    ? parseModel({ text: model.text, action: "write the model" })
    : { statements: [] };
  const declared = new Set(only(statements, "declaration").map(({ name }) => name.name));
  const tabled = inputs ? model.system.inputs.filter(({ name }) => !declared.has(name)) : [];
  const lines = [
    model.text.trimEnd(),
    ...block(
      "The units of bare numbers.",
      "@units",
      Object.entries(units).map(([key, unit]) => `${key} = "${unit}"`),
    ),
    ...block(
      "From a table.",
      "@inputs",
      tabled.map(({ name, times, values }) =>
        `${name} = [${times.map((time, i) => `(${time}, ${values[i]})`).join(", ")}]`
      ),
    ),
    ...block(
      "These take the place of any values above.",
      "@values",
      [...values].map(([name, value]) => `${name} = ${valueText(value)}`),
    ),
  ];
  return `${lines.join("\n")}\n`;
}
