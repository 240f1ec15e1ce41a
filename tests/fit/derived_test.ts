import assert from "node:assert/strict";
import { experiment, fit, formula, reactionModel } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const TIMES = [0, 1, 2, 4, 6, 9, 13, 20];
const WOBBLE = [1, -2, 0, 2, -1, 1, -1, 0];
const dataOf = (name, f) =>
  experiment({
    data: { columns: ["t (h)", name], rows: TIMES.map((t, i) => [t, f(t) + 0.01 * WOBBLE[i]]) },
  });

/** Fits with each measure of the curve beside its closed form, which must agree, errors and all. */
async function assertClosedForms(model, data, parameters, pairs) {
  const derived = Object.fromEntries(
    pairs.flatMap(([measure, closed], i) => [[`measure${i}`, measure], [`closed${i}`, closed]]),
  );
  const result = await fit(model, data, { parameters, derived });
  pairs.forEach(([what], i) => {
    const [measure, closed] = [result.derived[`measure${i}`], result.derived[`closed${i}`]];
    assertClose(measure.value, closed.value, { rtol: 1e-4, what });
    assertClose(measure.stdError, closed.stdError, { rtol: 0.01, what });
  });
  return result;
}

Deno.test("the times, the values and the area of a decay are those of its closed form", async () => {
  const { derived, parameters: { k } } = await assertClosedForms(
    formula("y = a * exp(-k * t)"),
    dataOf("y", (t) => 5 * Math.exp(-0.1 * t)),
    { a: { start: 4 }, k: { start: 0.2 } },
    [
      ["DT50(y)", "log(2) / k"],
      ["DT90(y)", "log(10) / k"],
      ["timeTo(y, 3)", "log(a / 3) / k"],
      ["valueAt(y, 7)", "a * exp(-7 * k)"],
      ["area(y)", "a / k * (1 - exp(-20 * k))"],
      ["area(y, 5)", "a / k * (1 - exp(-5 * k))"],
    ],
  );
  assert.equal(derived.measure0.unit, "h");
  assertClose(derived.closed0.stdError, Math.LN2 * k.stdError / k.value ** 2, { rtol: 1e-4 });
});

Deno.test("a rising curve reaches a share of the way to its plateau", () =>
  assertClosedForms(
    formula("y = 1 + a * (1 - exp(-k * t))"),
    dataOf("y", (t) => 1 + 3 * (1 - Math.exp(-0.2 * t))),
    { a: { start: 4 }, k: { start: 0.1 } },
    [["timeToShare(y, 0.8)", "log(5) / k"]],
  ));

Deno.test("an intermediate has its peak, and a named expression of parameters is listed", async () => {
  const { derived, parameters } = await assertClosedForms(
    reactionModel("k1, A --> B; k2, B --> 0; ratio ~ k1 / k2", { initial: { A: 1, B: 0 } }),
    dataOf("B", (t) => 0.5 / 0.4 * (Math.exp(-0.1 * t) - Math.exp(-0.5 * t))),
    { k1: { start: 0.6 }, k2: { start: 0.1 } },
    [["peakTime(B)", "log(k1 / k2) / (k1 - k2)"], ["peak(B)", "(k2 / k1)^(k2 / (k1 - k2))"]],
  );
  assertClose(derived.ratio.value, parameters.k1.value / parameters.k2.value, { rtol: 1e-12 });
});

Deno.test("a peak after the last sample is found, and a curve that levels off has none", async () => {
  const { derived } = await fit(
    reactionModel("k1, A --> B; k2, B --> C", { initial: { A: 9, B: 0, C: 0 } }),
    dataOf("B", (t) => 9 * 0.05 / 0.04 * (Math.exp(-0.01 * t) - Math.exp(-0.05 * t))),
    {
      parameters: { k1: { start: 0.05 }, k2: { start: 0.01 } },
      derived: { late: "peakTime(B)", closed: "log(k1 / k2) / (k1 - k2)", none: "peakTime(C)" },
    },
  );
  assertClose(derived.late.value, derived.closed.value, { rtol: 1e-4 });
  assert.equal(derived.none, undefined);
});

Deno.test("a level that the curve never reaches is said to have no time", async () => {
  const { derived, warnings } = await fit(
    formula("y = exp(-k * t)"),
    dataOf("y", (t) => Math.exp(-t)),
    {
      parameters: { k: { start: 1 } },
      derived: { never: "timeTo(y, 2)" },
    },
  );
  assert.equal(derived.never, undefined);
  assert.match(warnings.find(({ code }) => code === "no-value").message, /"never" has no value/);
});

Deno.test("a derived quantity that names nothing is refused", async () => {
  const data = dataOf("y", (t) => Math.exp(-t)), parameters = { k: { start: 1 } };
  const refused = (derived, text) =>
    assertRefused(() => fit(formula("y = exp(-k * t)"), data, { parameters, derived }), text);
  await refused({ half: "log(2) / q" }, '"q" is no fitted');
  await refused({ half: "DT50(z)" }, 'no curve "z"');
  await refused({ k: "2 * k" }, "already has");
});
