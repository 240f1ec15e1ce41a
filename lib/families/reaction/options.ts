/** The options of a reaction model, and the model as plain data. */
import { InputError } from "../../base/errors.ts";
import { forKey } from "../../base/for_key.ts";
import { quote } from "../../base/text.ts";
import { splitHeader, type Table, tableSchema } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import { parseExpression } from "../../expr/parse.ts";
import type { Quantity } from "../../expr/quantity.ts";
import { type Expr, namesIn, num } from "../../expr/tree.ts";
import { parseUnit } from "../../expr/units.ts";
import { checkBaseUnit, DEFAULT_UNITS } from "./base_units.ts";
import { dialectFor, isFreeName } from "./language/dialect.ts";
import { type Declaration, type Name, quantityIn, quantityName } from "./language/statements.ts";
import type { Network } from "./network.ts";
import type { BaseUnits } from "./system.ts";
import {
  canonicalName,
  isQuantity,
  type ModelValues,
  modelValuesShape,
  unknownKey,
} from "./values.ts";

const unitSchema = (key: keyof BaseUnits): z.ZodOptional<z.ZodString> =>
  z.string().superRefine((text, context) => {
    try {
      checkBaseUnit(key, text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: `is not valid: ${error.message}` });
    }
  }).optional();

/** The schema's keys for every option but `systems`. */
export const optionsShape = {
  ...modelValuesShape,
  units: z.strictObject(
    Object.fromEntries(
      Object.keys(DEFAULT_UNITS).map((key) => [key, unitSchema(key as keyof BaseUnits)]),
    ),
  ).optional(),
  inputs: tableSchema.optional(),
};

/** A table's columns as inputs. Time comes first, and empty cells are passed over. */
export function signalInputsOf(table: Table): Declaration[] {
  const source = { text: "", action: "use the inputs", file: table.file };
  const [time, ...columns] = table.columns.map(splitHeader);
  return forKey("build the model", "inputs", () => {
    const censored = table.censored?.find(({ limit }) => limit !== undefined);
    if (censored) {
      throw new InputError(`row ${censored.row + 1} is only a limit; an input needs its value`);
    }
    if (columns.length === 0) {
      throw new InputError("expected a column of times, and one for each input");
    }
    if (time.unit) checkBaseUnit("time", time.unit);
    const timeOf = (value: number): Expr =>
      time.unit ? { op: "name", name: quantityName(`${value} ${time.unit}`) } : num(value);
    return columns.map(({ name, unit }, j): Declaration => {
      if (!isFreeName(name)) {
        throw new InputError(`expected a name for column ${j + 2}, found ${quote(name)}`);
      }
      if (unit) parseUnit(unit);
      const rows = table.rows.filter((row) => !Number.isNaN(row[0] + row[j + 1])).sort((a, b) =>
        a[0] - b[0]
      );
      const twice = rows.find((row, i) => row[0] === rows[i - 1]?.[0]);
      if (twice || rows.length === 0) {
        throw new InputError(
          `${quote(name)} has ${twice ? `two values at time ${twice[0]}` : "no values"}`,
        );
      }
      const points = rows.map((row) => [timeOf(row[0]), num(row[j + 1])] as const);
      return {
        type: "declaration",
        source,
        at: 0,
        name: { op: "name", name: canonicalName(name) },
        kind: "input",
        unit: unit || undefined,
        points,
      };
    });
  });
}

/** Puts the options' values into a network. A new name in one of them is a parameter. */
export function applyValues({ entities, own }: Network, values: ModelValues): void {
  const action = "build the model";
  const entries = (["initial", "parameters"] as const).flatMap((option) =>
    Object.entries(values[option] ?? {}).map(([key, given]) => {
      const source = { text: String(given), action: `use ${quote(`${option}.${key}`)}` };
      const read = (text: Quantity): Expr => {
        if (typeof text === "number") return num(text);
        const dialect = dialectFor(source);
        return isQuantity(text)
          ? dialect.quantity!(text, 0)
          : parseExpression(text, { quantity: dialect.quantity });
      };
      const value = forKey(action, `${option}.${key}`, () => read(given));
      for (const name of namesIn(value)) {
        if (entities.has(name) || name === "t" || quantityIn(name) !== undefined) continue;
        const node: Name = { op: "name", name };
        entities.set(name, { type: "declaration", source, at: 0, name: node, kind: "parameter" });
        own.names.add(name);
      }
      return { option, key, value, source };
    })
  );
  const optionFor = {
    species: "initial",
    variable: "initial",
    defined: "initial",
    parameter: "parameters",
    input: "",
  };
  for (const { option, key, value, source } of entries) {
    const entity = entities.get(canonicalName(key));
    if (!entity || optionFor[entity.kind] !== option) {
      const under = (wanted: string): string[] =>
        [...entities].filter(([, { kind }]) => optionFor[kind] === wanted).map(([name]) => name);
      throw unknownKey(action, option, key, {
        initial: under("initial"),
        parameters: under("parameters"),
      });
    }
    entities.set(entity.name.name, {
      ...entity,
      value,
      ...value.op === "number" ? {} : { source, at: 0 },
    });
  }
}
