import assert from "node:assert/strict";
import type { Table } from "../../../lib/data/table.ts";
import type { FitResult } from "../../../lib/fit/result/result.ts";
import { reactionModel } from "../../../lib/families/reaction/model.ts";
import { experiment } from "../../../lib/families/experiment.ts";
import { fit } from "../../../lib/study/commands/fit.ts";
import { assertClose } from "../../../tests/testing.ts";
import { caseModel, caseParameters, caseTable, kineticsCases } from "../kinetics.ts";
import { seriesTable } from "../series_table.ts";
import { type Case, readCases, type Suite } from "../suite.ts";
import type { ReactionModel } from "../../../lib/families/reaction/reaction_model.ts";

function assertEach(
  result: FitResult,
  field: "value" | "stdError",
  expected: Record<string, number>,
  rtol: number,
): void {
  assert.equal(result.status, "converged");
  for (const [name, value] of Object.entries(expected)) {
    assertClose(result.parameters[name][field], value, { rtol, what: `${field} of ${name}` });
  }
}

async function concentrationCases(folder: string): Promise<Case[]> {
  return (await kineticsCases(folder, "fit_concentrations")).map((one) => ({
    name: one.id,
    async run(): Promise<void> {
      const { expected, tolerance } = one, experiments = [], models: ReactionModel[] = [];
      for (const { model, data, variances } of one.experiments) {
        const table: Table = await caseTable(folder, { columns: Object.keys(variances), ...data });
        models.push(await caseModel(folder, model));
        experiments.push(experiment({ data: table, variances, model: models.at(-1) }));
      }
      const result = await fit(models[0], experiments, {
        parameters: caseParameters(one.parameters),
      });
      assertEach(result, "value", expected.parameters, tolerance.parameters_rel);
      assertEach(result, "stdError", expected.standard_errors, tolerance.standard_errors_rel);
      assertClose(result.objective, expected.objective, { rtol: tolerance.objective_rel });
      assert.equal(result.statistics.points, expected.n_residuals);
    },
  }));
}

async function datafitCases(folder: string): Promise<Case[]> {
  const all: Case[] = [];
  for (const one of (await readCases(`${folder}/reactions/analysis.json`)).cases) {
    if (!["datafit", "global_datafit"].includes(one.function)) continue;
    const { args, expected: { loss, loss_at_start, ...values }, tolerance: { rel } } = one;
    all.push({
      name: one.id,
      async run(): Promise<void> {
        const model = reactionModel(one.model, { initial: one.u0, parameters: one.p });
        const data = experiment({ data: seriesTable(args.data, args.t) });
        const parameters = Object.fromEntries([
          ...Object.entries<number>(args.start ?? {}).map(([name, start]) => [name, { start }]),
          ...Object.entries<number[]>(args.bounds ?? {}).map((
            [name, [min, max]],
          ) => [name, { min, max }]),
        ]);
        const options = {
          loss: args.loss === "relative_l2loss" ? "relative" : "absolute",
        } as const;
        const result = await fit(model, data, { ...options, parameters });
        assertEach(result, "value", values, rel);
        if (loss === undefined) return;
        assertClose(result.objective, loss, { rtol: rel, what: "loss" });
        const held = await fit(model, data, { ...options, parameters: args.start });
        assertClose(held.objective, loss_at_start, { rtol: rel, what: "loss at the start" });
      },
    });
  }
  return all;
}

export const cases: Suite = async (folder) => [
  ...await concentrationCases(folder),
  ...await datafitCases(folder),
];
