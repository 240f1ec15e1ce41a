/** What a formula makes of a table's columns. */
import type { Vocabulary } from "../../data/runs/column.ts";
import { type Expr, namesIn } from "../../expr/tree.ts";
import type { Model } from "../../fit/model.ts";

/** The two sides of a formula. */
interface Sides {
  left: Expr;
  right: Expr;
}

/** A formula's vocabulary, with the names on its right side. */
export interface FormulaVocabulary extends Vocabulary {
  names: ReadonlySet<string>;
}

const KNOWN = new WeakMap<Sides | Model, FormulaVocabulary>();

/** Columns that the right side names are variables, and the left side names what is measured. */
export function vocabularyOfEquation(equation: Sides): FormulaVocabulary {
  if (KNOWN.has(equation)) return KNOWN.get(equation)!;
  const names = namesIn(equation.right), [response] = namesIn(equation.left);
  const vocabulary: FormulaVocabulary = {
    names,
    response,
    axis: (["t", "x"] as const).find((name) => names.has(name)),
    useOf({ name, subject, spread }) {
      if (names.has(name)) return "variable";
      return name === response || (!spread && subject === response) ? "measured" : undefined;
    },
  };
  KNOWN.set(equation, vocabulary);
  return vocabulary;
}

/** Notes the equation of a formula's model. */
export function withEquation(model: Model, equation: Sides): Model {
  KNOWN.set(model, vocabularyOfEquation(equation));
  return model;
}

/** The vocabulary of a model, if it is a formula. */
export function vocabularyOfFormula(model: Model): FormulaVocabulary | undefined {
  return KNOWN.get(model);
}
