/** All that a model says about itself, as plain data. */
import type { Section } from "../../../base/report.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { knownLaws } from "./structure.ts";
import type { ConservationLaw, Expression, ModelContents, SymbolicMatrix } from "./types.ts";

/** An entry of a matrix that is not zero. */
type Cell = Expression & { row: string; column: string };

/** The JSON of `kinefit describe`. */
export interface ModelSummary extends ModelContents {
  expanded: string[];
  conservationLaws: ConservationLaw[];
  jacobian?: Cell[];
  parameterJacobian?: Cell[];
  propensities?: (Expression & { row: string })[];
  noise?: Cell[];
}

function cellsOf({ rows, columns, expressions }: SymbolicMatrix): Cell[] {
  return expressions.flatMap((line, i) =>
    line.flatMap((cell, j) =>
      cell.text === "0" ? [] : { row: rows[i], column: columns[j], ...cell }
    )
  );
}

/** A model's summary, with the longer parts that are asked for. */
export function summaryOf(
  model: ReactionModel,
  { jacobian, stochastic }: { jacobian?: boolean; stochastic?: boolean },
): ModelSummary {
  const { species, variables, unknowns, parameters, reactions, equations, observables, events } =
    model;
  return {
    ...{ species, variables, unknowns, parameters, reactions, equations, observables, events },
    expanded: model.expanded(),
    conservationLaws: knownLaws(model.system),
    ...jacobian && {
      jacobian: cellsOf(model.jacobian()),
      parameterJacobian: cellsOf(model.parameterJacobian()),
    },
    ...stochastic && {
      propensities: reactions.flatMap(({ text, propensity }) =>
        propensity ? { row: text, ...propensity } : []
      ),
      noise: cellsOf(model.noise()),
    },
  };
}

/** Those longer parts, for a report. */
export function matrixSections(summary: ModelSummary, format: keyof Expression): Section[] {
  const table = (title: string, columns: string[], cells?: Partial<Cell>[]): Section[] =>
    !cells ? [] : [{
      kind: "table",
      title,
      columns,
      rows: cells.map((cell) => [cell.row!, ...cell.column ? [cell.column] : [], cell[format]!]),
    }];
  return [
    ...table("Jacobian", ["equation", "by", "derivative"], summary.jacobian),
    ...table("Parameter Jacobian", ["equation", "by", "derivative"], summary.parameterJacobian),
    ...table("Propensities", ["reaction", "jumps in unit time"], summary.propensities),
    ...table("Langevin noise", ["state", "reaction", "amplitude"], summary.noise),
  ];
}
