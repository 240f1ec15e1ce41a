/** Gives values to the cells of one column that could not be read one at a time. */
import { quote } from "../../base/text.ts";
import { convert, findUnit, sameDimension } from "../../expr/units.ts";
import type { CellToken } from "./cells.ts";
import type { ColumnContext } from "./column_context.ts";
import { splitHeader, withUnit } from "./header.ts";
import { type Mark, markingOf, otherMark, valueWith } from "./marks.ts";
import { readClocks, readDates } from "./read_times.ts";

/** The decimal marks that some tokens leave no doubt about. */
export function certainMarks(tokens: readonly CellToken[], marks = new Set<Mark>()): Set<Mark> {
  for (const { digits } of tokens) {
    const decimal = digits && markingOf(digits).decimal;
    if (decimal) marks.add(decimal);
  }
  return marks;
}

/** The decimal mark by which to read a column's cells of the form `1,234` or `1.234`. */
function settle(token: CellToken, mark: Mark, tokens: CellToken[], context: ColumnContext): Mark {
  const own = certainMarks(tokens);
  const markings = tokens.map(({ digits }) => markingOf(digits ?? ""));
  const other = otherMark(mark);
  const isMixed = markings.some(({ doubtful }) => doubtful === other);
  const { marks, separator } = context;
  const decimal = context.spell("decimal");
  const readings = [mark, other].map((choice) => valueWith(token.digits!, choice));
  if (own.has(mark) && !own.has(other)) return mark;
  if (own.has(other) && !own.has(mark) && markings.some(({ grouped }) => grouped)) return other;
  // Among points, a point is a decimal mark even if one cell was typed with a comma.
  if (mark === "." && own.has(".")) return mark;
  if (own.size === 0 && !isMixed) {
    if (marks.has(mark) && !marks.has(other)) return mark;
    const hasHundreds = context.plain().some((value) => Math.abs(value) >= 100);
    if (marks.has(other) && !marks.has(mark) && (hasHundreds || mark === ",")) {
      context.warn(
        "thousands",
        `${quote(token.text)} is read as ${readings[1]}, since the decimal mark elsewhere is ` +
          `"${other}". If that is wrong, use one decimal mark throughout.`,
      );
      return other;
    }
    if (marks.size === 0 && mark === "." && separator === ";" && !hasHundreds) {
      context.warn(
        "decimal-point",
        `${quote(token.text)} is read as ${
          readings[0]
        }. Between semicolons the point may group thousands; if it does, set ${decimal} to ",".`,
      );
    }
    if (marks.size === 0 && mark === "." && (separator === "," || !hasHundreds)) return mark;
    if (marks.size === 0 && mark === "," && separator === ";" && !hasHundreds) {
      context.warn(
        "decimal-comma",
        `${quote(token.text)} is read as ${readings[0]}, as is usual between semicolons. If the ` +
          `comma groups thousands, set ${decimal} to ".".`,
      );
      return mark;
    }
  }
  if (mark === "." && isMixed && !own.has(",")) return mark;
  throw context.refuse(
    token,
    `${quote(token.text)} could mean ${readings[0]} or ${readings[1]}; set ${decimal} to ` +
      `"${mark}" for the first or to "${other}" for the second`,
  );
}

function readDigits(tokens: CellToken[], context: ColumnContext): number[] {
  const stated = context.options.decimal;
  const settled: Partial<Record<Mark, Mark>> = {};
  return tokens.map((token) => {
    if (token.value !== undefined) return token.value;
    const { decimal, doubtful } = markingOf(token.digits!);
    if (stated && decimal && decimal !== stated) {
      const found = `found ${quote(token.text)}`;
      throw context.refuse(token, `expected "${stated}" as the decimal mark, ${found}`);
    }
    const mark = doubtful
      ? stated ?? (settled[doubtful] ??= settle(token, doubtful, tokens, context))
      : decimal ?? ".";
    const value = valueWith(token.digits!, mark);
    if (Number.isFinite(value)) return value;
    throw context.refuse(token, `expected a finite number, found ${quote(token.text)}`);
  });
}

/** Converts cells that carry a unit to that of the header, or moves their unit into it. */
function applyUnits(tokens: CellToken[], values: number[], context: ColumnContext): string {
  const first = tokens.find(({ unit }) => unit);
  if (!first) return context.name;
  const stated = splitHeader(context.name).unit;
  const isStated = stated !== undefined && findUnit(stated) !== undefined;
  const unit = isStated ? stated : first.unit!;
  const target = findUnit(unit)!;
  const hasBare = context.plain().some((value) => value !== 0) ||
    tokens.some((token, i) => !token.unit && values[i] !== 0);
  for (const [i, token] of tokens.entries()) {
    if (!token.unit) continue;
    const own = findUnit(token.unit)!;
    if ((hasBare && !isStated) || !sameDimension(own, target)) {
      const expected = hasBare && !isStated ? "a number like the others" : `a value in ${unit}`;
      throw context.refuse(
        token,
        `expected ${expected}, found ${quote(token.text)}; write the unit in the header`,
      );
    }
    values[i] = convert(values[i], own, target);
  }
  return isStated ? context.name : `${context.name} (${unit})`.trim();
}

/**
 * The values of a column's tokens, and its name with any unit that they bring.
 *
 * @throws {InputError} At the first cell that is not a value, or that reads two ways.
 */
export function readColumn(
  tokens: CellToken[],
  context: ColumnContext,
): { values: number[]; name: string } {
  const count = (kind: CellToken["kind"]): number =>
    tokens.filter((token) => token.kind === kind).length;
  const [clocks, dates] = [count("clock"), count("date")];
  const plain = clocks + dates > 0 ? context.plain().filter((value) => value !== 0) : [];
  const numbers = count("digits") + plain.length;
  const kind = numbers >= Math.max(clocks, dates) ? "digits" : clocks >= dates ? "clock" : "date";
  const odd = tokens.find((token) => token.kind !== kind);
  const expected = { digits: "a number", clock: "a clock time", date: "a date" }[kind];
  if (odd) {
    const cure = odd.text.startsWith("=")
      ? "open the file in a spreadsheet program and save it, so that it holds the formula's value"
      : `correct the cell, leave it empty, or list it under ${context.spell("missing")}`;
    throw context.refuse(odd, `expected ${expected}, found ${quote(odd.text)}; ${cure}`);
  }
  if (kind === "digits") {
    const uncertain = tokens.find((token) => token.uncertain);
    if (uncertain) {
      context.warn("uncertainty", `Only the value of cells like ${quote(uncertain.text)} is used.`);
    }
    const values = readDigits(tokens, context);
    return { values, name: applyUnits(tokens, values, context) };
  }
  if (plain.length > 0) {
    throw context.refuse(
      tokens[0],
      `found both ${expected}, ${quote(tokens[0].text)}, and a plain number, ${plain[0]}; ` +
        "write the whole column in one way",
    );
  }
  const values = (kind === "clock" ? readClocks : readDates)(tokens, context);
  return { values, name: withUnit(context.name || "time", "min") };
}
