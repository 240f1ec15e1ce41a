/** All that a model says about itself, as plain data. */
import type { Section } from "../../../base/report.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { knownLaws } from "./structure.ts";
import { cellsOf, type MatrixCell } from "./symbolic.ts";
import type { ConservationLaw, Expression, ModelContents } from "./types.ts";

/** The JSON of `kinefit describe`. */
export interface ModelSummary extends ModelContents {
  expanded: string[];
  conservationLaws: ConservationLaw[];
  jacobian?: MatrixCell[];
  parameterJacobian?: MatrixCell[];
  propensities?: (Expression & { row: string })[];
  noise?: MatrixCell[];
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
  const table = (title: string, columns: string[], cells?: Partial<MatrixCell>[]): Section[] =>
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
