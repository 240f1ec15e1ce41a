import { InputError } from "../../base/errors.ts";
import { copyOf } from "../../base/schema_walk.ts";
import { quote, suggest } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import { Parser } from "../../expr/parse.ts";
import { namesIn, ref } from "../../expr/tree.ts";
import type { Model } from "../../fit/model.ts";
import { formulaProblem } from "./problem.ts";
import { type FormulaEquation, formulaRun } from "./run.ts";
import { withEquation } from "./vocabulary.ts";

/** The options of {@link formula}. */
export interface FormulaOptions {
  /** Values for the names that a fit does not mention, and starts for those that it does. */
  parameters?: Record<string, number>;
}

/** The schema of a formula as plain data. */
export const formulaSchema = z.strictObject({
  formula: z.string().min(1),
  parameters: z.record(z.string(), z.number()).optional(),
});

function parseEquation(text: string): Omit<FormulaEquation, "defaults"> {
  const parser = new Parser({ text, action: "read the formula" });
  parser.skipBreaks();
  let [left, right] = [ref("y"), parser.expression()];
  if (parser.accept("=") || parser.accept("~")) {
    parser.skipBreaks();
    [left, right] = [right, parser.expression()];
  }
  parser.skipBreaks();
  if (parser.peek().kind !== "end") throw parser.unexpected("an operator or the end");
  const measured = [...namesIn(left)];
  if (measured.length !== 1) {
    throw parser.error(0, `expected one measured name before "=", found ${measured.length}`);
  }
  if (namesIn(right).has(measured[0])) {
    const cure = 'start the formula with the measured column\'s name and "="';
    throw parser.error(right.at, `${quote(measured[0])} is both measured and used; ${cure}`);
  }
  return { left, right };
}

/**
 * An explicit function to fit, such as `"a * exp(-k * x)"`. Names that are columns of the data are
 * its variables, and `x` or `t` is otherwise the first column. It is fitted to the column `y`, or to
 * what stands before an `=`: `"log(rate) = a - b / T"`.
 *
 * @throws {InputError} With the line and column of a mistake in the text.
 */
export function formula(text: string, options: FormulaOptions = {}): Model {
  const spec = validate(formulaSchema, { ...options, formula: text }, "use the formula");
  const equation = { ...parseEquation(text), defaults: spec.parameters ?? {} };
  const names = namesIn(equation.right);
  for (const name of Object.keys(equation.defaults)) {
    if (names.has(name)) continue;
    const cause = `it has no parameter ${quote(name)}${suggest(name, names)}`;
    throw new InputError(`Cannot use the formula: ${cause}`, { key: `parameters.${name}` });
  }
  return withEquation({
    name: "formula",
    toSpec: () => copyOf(spec),
    problem: (experiments, settings) => formulaProblem(equation, experiments, settings),
    run: (request) => formulaRun(equation, request),
  }, equation);
}
