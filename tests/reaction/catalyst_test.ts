/** The rarer forms of Catalyst's language. */
import assert from "node:assert/strict";
import { experiment, fit, reactionModel, simulate } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const end = (text: string, name: string, t: number, options = {}): number =>
  simulate(reactionModel(text, options), { times: [t] }).at(name, t);

Deno.test("% is Julia's remainder, with the sign of its left side", async () => {
  assertClose(end("3 * (t % 6 < 1), 0 --> X; X = 0", "X", 14), 9, { rtol: 1e-7 });
  const values = ["-7 % 3", "7 % (-3)", "2 * 7 % 4", "rem(5.5, 2)"];
  assert.deepEqual(values.map((text) => end("0, X --> 0; X = 1", text, 1)), [-1, 1, 2, 1.5]);
  await assertRefused(() => reactionModel("5% + k, A --> B"), "for 5 percent write 0.05");
});

Deno.test("a whole network fits on one line", () => {
  for (const last of ["0", "B", "2 B", "∅"]) {
    const text = `@reaction_network begin @species A(t) = 1 B = 0; 2, A --> ${last} end`;
    assertClose(end(text, "A", 1), Math.exp(-2), { rtol: 1e-7 });
  }
});

Deno.test("a unit on @ivs is the unit of time", async () => {
  const text = '@ivs τ [unit = us"h"]\n@parameters k = 1 [unit = u"1/min"]\nk, A --> 0\nA = 1';
  assertClose(end(text, "A", 0.05), Math.exp(-3), { rtol: 1e-7 });
  await assertRefused(() => reactionModel(`@units time = "s"\n${text}`), "keep one");
});

Deno.test("foreign metadata is passed over with a note, unless it may change the model", async () => {
  const model = reactionModel('1, A --> 0, [ref = ("a", [1, 2]), only_use_rate = true]\nA = 4');
  const { values, warnings } = simulate(model, { times: [1] }).toJSON();
  assertClose(values.A, [3], { rtol: 1e-9 });
  assert.match(warnings![0].message, /line 1 .* "ref" is passed over/);
  await assertRefused(() => reactionModel("k, A --> 0, [only_use_rat = true]"), "did you mean");
  await assertRefused(() => reactionModel("k, A --> 0, [ref = 1 only_use_rate = true]"), '","');
  await assertRefused(() => reactionModel("@species A [isbcspecies = true]"), "would change");
});

Deno.test("a sum that reads as a number with an exponent gets a note", () => {
  const notes = (text: string) => reactionModel(text).system.notes!.map(({ message }) => message);
  assert.match(notes("k, C --> 3E+1S")[0], /"3E\+1S" is read as 30 S; for a sum, write "3E \+ 1S"/);
  assert.deepEqual(notes("1e+3, C --> 2E + 2P\n1e-3k, C --> 2E+P"), []);
});

Deno.test("arrays declare a name for each element", async () => {
  const text = `(k[1], k[2]), X[1] <--> X[2]
    @species (X(t))[1:2] = [1, 0] Y(t)[1:2, 0:1] = 3
    @parameters k[1:2] = [2, 1] [description = "rates"]
    @discrete_events [50] => [Y[2, 1] ~ X[2]]`;
  assert.deepEqual(reactionModel(text).species, ["X_1", "X_2", "Y_1_0", "Y_1_1", "Y_2_0", "Y_2_1"]);
  assertClose(end(text, "Y[2,1]", 60), 2 / 3, { rtol: 1e-7 });
  assertClose(end(text, "X[2]", 60, { parameters: { "k[2]": 6 } }), 1 / 4, { rtol: 1e-7 });
  for (
    const [wrong, cause] of [
      [`${text}\n1, X[3] --> 0`, '"X[3]" is in no declared array'],
      [`${text}\nk, X[1] --> 0`, '"k" is an array'],
      ["@parameters k[1:3] = [1, 2]", "expected 3 values, found 2"],
      ["@species X(t)[1:100000, 1:100000]", "at most 100000 elements"],
    ]
  ) await assertRefused(() => reactionModel(wrong), cause);
});

Deno.test("__proto__ is a name like any other", async () => {
  const named = (value: unknown) => Object.fromEntries([["__proto__", value]]) as never;
  assertClose(end("1, __proto__ --> 0", "__proto__", 1, { initial: named(2) }), 2 / Math.E, {
    rtol: 1e-7,
  });
  const data = { columns: ["t", "A"], rows: [[1, 0.5], [2, 0.25], [3, 0.125]] };
  const model = reactionModel("__proto__, A --> 0; A = 1");
  const result = await fit(model, experiment({ data }), { parameters: named({ start: 1 }) });
  assertClose(Object.values(result.experiments[0].parameters)[0].value, Math.LN2, { rtol: 1e-6 });
  await assertRefused(
    () => end("__proto__, A --> 0", "A", 1, { parameters: named(true) }),
    '"parameters.__proto__"',
  );
});

Deno.test("a chain of 20,000 species has its one conservation law", () => {
  const lines = Array.from({ length: 20_000 }, (_, i) => `k, X${i} --> X${i + 1}`);
  const [law, ...more] = reactionModel(lines.join("\n")).conservationLaws();
  assert.deepEqual([Object.values(law.coefficients), more], [new Array(20_001).fill(1), []]);
});
