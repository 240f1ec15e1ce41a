import assert from "node:assert/strict";
import {
  experiment,
  extractionCurve,
  firstOrder,
  fit,
  formula,
  optimize,
  reactionModel,
} from "../../mod.ts";
import { assertClose, assertRefused, kinefit } from "../testing.ts";

const chain = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 1, B: 0, C: 0 },
  parameters: { k1: 0.5, k2: 0.1 },
});
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

Deno.test("the best time to stop is the peak, or else where a limit binds", async () => {
  const question = { maximize: "B", vary: { time: [0, 20] } };
  assertClose((await optimize(chain, question)).values.time, Math.log(5) / 0.4, { rtol: 1e-3 });
  const limited = await optimize(chain, { ...question, limits: "A > 0.5" });
  assertClose(limited.values.time, Math.LN2 / 0.5, { rtol: 1e-4 });
  assert.equal(limited.map.outcomes[0].at(-1), null);
  const impossible = await optimize(chain, { ...question, limits: "B > 0.9" });
  assert.equal(impossible.feasible, false);
});

Deno.test("the outcome has the interval of the same quantity derived in the fit", async () => {
  const rows = [[1, 0.8], [2, 1.7], [4, 2.7], [7, 3.8], [10, 4.3]];
  const result = await fit(
    formula("y = a * (1 - exp(-k * t))"),
    experiment({ data: { columns: ["t", "y"], rows } }),
    {
      parameters: { a: { start: 4 }, k: { start: 0.3 } },
      derived: { late: "valueAt(y, 15)", needed: "timeTo(y, 3)" },
    },
  );
  const most = await optimize(result, { maximize: "y", vary: { time: [1, 15] } });
  assertClose(most.outcome.stdError, result.derived.late.stdError, { rtol: 1e-3 });
  assert.deepEqual(codesOf(most), ["at-range-end", "extrapolation"]);
  // The time that is chosen is certain, but not that it is enough.
  const soonest = await optimize(result, {
    minimize: "t",
    vary: { time: [1, 10] },
    limits: "y >= 3",
  });
  assertClose(soonest.outcome.value, result.derived.needed.value, { rtol: 1e-4 });
  assertClose(soonest.outcome.stdError, result.derived.needed.stdError, { rtol: 1e-2 });
  assert.deepEqual(codesOf(soonest), ["limit-uncertain"]);
});

Deno.test("a question that is not whole is refused", async () => {
  await assertRefused(() => optimize(chain, { vary: { time: [0, 1] } }), "give either");
  await assertRefused(() => optimize(chain, { maximize: "B", at: 1 }), "vary");
  await assertRefused(() => optimize(chain, { maximize: "B", at: 1, vary: { k3: [0, 1] } }), "k3");
  await assertRefused(() => optimize(chain, { maximize: "B", at: 1, vary: { k1: [2, 1] } }), "low");
});

Deno.test("the command maps a campaign's outcome over two conditions", async () => {
  const { stdout, code } = await kinefit(["optimize", "fixtures/twelve-runs.toml", "--json"]);
  const { values, outcome, map } = JSON.parse(stdout);
  assert.equal(code, 0);
  assert.deepEqual(values, { pressure: 400, temperature: 60 });
  assertClose(Math.max(...map.outcomes.flat()), outcome.value, { rtol: 1e-9 });
});

Deno.test("an extraction that was recorded against solvent ends by its solvent, or by its time", async () => {
  const rows = [0.1, 0.2, 0.4, 0.8, 1.6].map((kg) => [kg, 4 * (1 - Math.exp(-2 * kg))]);
  const data = { columns: ["CO2 (kg)", "extract (g)"], rows };
  const result = await fit(firstOrder(), extractionCurve({ data, flowRate: 10 }));
  const least = async (name, most) =>
    (await optimize(result, { minimize: "y", limits: "y >= 2", vary: { [name]: [0, most] } }))
      .values[name];
  assertClose(await least("solvent", 1.6), Math.LN2 / 2, { rtol: 1e-4 });
  assertClose(await least("time", 160), 100 * Math.LN2 / 2, { rtol: 1e-4 });
});
