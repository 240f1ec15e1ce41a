import { InputError } from "../base/errors.ts";
import { quote } from "../base/text.ts";
import { z } from "../deps/zod.ts";
import { convert, parseUnit, sameDimension } from "./units.ts";

/** A number in the stated default unit, or a string with a unit of its own: `"0.6 kg/h"`. */
export type Quantity = number | string;

const NUMBER = /^\s*([-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+−]?\d+)?)(?![\d.,])\s*(.*?)\s*$/s;

/**
 * Splits a typed value into its number and the text of its unit. The decimal mark may be a comma.
 *
 * @throws {InputError} If there is no number, or it reads two ways. The message is a clause.
 */
export function splitQuantity(text: string): { value: number; unit: string } {
  const [, digits, unit] = NUMBER.exec(text) ?? [];
  const value = Number(digits?.replace(",", ".").replaceAll("−", "-"));
  if (!Number.isFinite(value)) {
    throw new InputError(`expected a number with or without a unit, found ${quote(text)}`);
  }
  if (/^[-+−]?[1-9]\d{0,2},\d{3}$/.test(digits)) {
    const readings = `${digits.replace(",", ".")} or ${digits.replace(",", "")}`;
    throw new InputError(`${quote(digits)} could mean ${readings}; write one of those`);
  }
  return { value, unit };
}

/**
 * The value of a quantity in `unit`, which is also the unit of a bare number.
 *
 * @throws {InputError} If the unit is unknown or of another kind. The message is a clause.
 */
export function valueIn(quantity: Quantity, unit: string): number {
  if (typeof quantity === "number") return quantity;
  const given = splitQuantity(quantity);
  if (given.unit === "") return given.value;
  const [from, to] = [parseUnit(given.unit), parseUnit(unit)];
  if (!sameDimension(from, to)) {
    throw new InputError(`${quote(given.unit)} cannot be converted to ${unit || "a pure number"}`);
  }
  return convert(given.value, from, to);
}

/** The schema of a {@link Quantity}, which it leaves as it is. */
export const quantitySchema = z.union([z.number(), z.string()]);

/** A schema that passes a quantity through `read`, whose `InputError` becomes the issue. */
export function quantityReadBy<Output>(
  read: (quantity: Quantity) => Output,
): z.ZodType<Output, Quantity> {
  return quantitySchema.transform((quantity, context) => {
    try {
      return read(quantity);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: `is not valid: ${error.message}` });
      return z.NEVER;
    }
  });
}
