// deno-lint-ignore-file no-explicit-any
import assert from "node:assert/strict";
import { estimability, experiment } from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { caseModel, caseParameters, caseTable, kineticsCases } from "../kinetics.ts";
import type { Suite } from "../suite.ts";

async function yaoAndWu(folder: string, one: any): Promise<void> {
  const { expected, tolerance } = one;
  const data = experiment({
    data: await caseTable(folder, one.data),
    variances: one.measurement_sd ** 2,
  });
  const { ranking, selected } = await estimability(await caseModel(folder, one.model), data, {
    parameters: caseParameters(one.parameters),
    uncertainty: one.parameter_uncertainty,
  });
  assert.deepEqual(ranking.map(({ name }) => name), expected.ranking);
  assert.deepEqual(selected, expected.estimate);
  assertClose(ranking.map(({ norm }) => norm), expected.residual_norms, {
    rtol: tolerance.residual_norms_rel,
  });
  assertClose(ranking.map(({ objective }) => objective), expected.J, { rtol: tolerance.J_rel });
  assertClose(ranking.map(({ ratio }) => ratio), expected.corrected_ratio, {
    rtol: tolerance.J_rel,
    atol: 1e-7,
  });
  const limits = { rtol: tolerance.parameters_rel, atol: tolerance.parameters_abs };
  for (
    const [values, count] of [[expected.parameters_selected, selected.length], [
      expected.parameters_all,
      ranking.length,
    ]]
  ) {
    for (const [what, value] of Object.entries<number>(values)) {
      assertClose(ranking[count - 1].parameters[what], value, { ...limits, what });
    }
  }
}

async function hessianRanking(folder: string, one: any): Promise<void> {
  const data = experiment({ data: await caseTable(folder, one.data), variances: one.variances });
  const parameters = Object.fromEntries(
    Object.entries<number>(one.at).map(([name, start]) => [name, { start }]),
  );
  const model = await caseModel(folder, one.model), { expected } = one;
  const { reducedHessian: found } = await estimability(model, data, {
    parameters,
    precision: one.eta,
  });
  assertClose(found.singularValues.slice(0, 5), expected.singular_values.slice(0, 5), {
    rtol: one.tolerance.singular_values_rel,
  });
  assert.equal(found.initialCount, expected.number_selected);
}

export const cases: Suite = async (folder) =>
  (await kineticsCases(folder, "estimability", "hessian_ranking")).map((one) => ({
    name: one.id,
    run: () => (one.kind === "estimability" ? yaoAndWu : hessianRanking)(folder, one),
  }));
