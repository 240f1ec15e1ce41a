import assert from "node:assert/strict";
import { formula } from "../../../lib/families/formula/formula.ts";
import { experiment } from "../../../lib/families/experiment.ts";
import { fit } from "../../../lib/study/commands/fit.ts";
import { assertClose } from "../../../tests/testing.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

export const cases: Suite = async (folder) => {
  const all: Case[] = [];
  for (const one of (await readCases(`${folder}/reactions/nist.json`)).problems) {
    const names: string[] = one.parameters, columns = Object.keys(one.data);
    const rows = one.data.y.map((_: number, i: number) => columns.map((name) => one.data[name][i]));
    for (const start of ["start1", "start2"]) {
      all.push({
        name: `${one.id} from ${start}`,
        async run(): Promise<void> {
          const parameters = Object.fromEntries(
            names.map((name, k) => [name, { start: one[start][k] }]),
          );
          const model = formula(`${one.response} = ${one.formula}`);
          const result = await fit(model, experiment({ data: { columns, rows } }), { parameters });
          const estimates = names.map((name) => result.parameters[name]);
          assert.equal(result.status, "converged");
          assertClose(estimates.map(({ value }) => value), one.certified, { rtol: 1e-6 });
          // The residuals of Lanczos1 are at the rounding of its data, which limits their sum.
          const rtol = one.id === "Lanczos1" ? 1e-2 : 1e-4;
          assertClose(estimates.map(({ stdError }) => stdError), one.certified_sd, {
            rtol,
            what: "sd",
          });
        },
      });
    }
  }
  return all;
};
