import assert from "node:assert/strict";
import { reactionModel, simulate, simulateStochastic, steadyStates } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const rtol = 1e-7;

Deno.test("transport between compartments keeps the amount", async () => {
  const model = reactionModel(`
    @species A = 3 [compartment = outer] B = 0 [compartment = inner]
    outer = 2; inner = 0.3; flow: 0.5*(A - B), A => B`);
  const run = simulate(model, { times: [1] });
  assertClose(run.values("A - B"), [3 * Math.exp(-0.5 * (1 / 2 + 1 / 0.3))], { rtol });
  assertClose(run.values("amount(A) + amount(B)"), [6], { rtol });
  assert.equal(run.at("flow", 0), 1.5);
  assertClose((await steadyStates(model))[0].values.B, 6 / 2.3, { rtol });
});

Deno.test("a growing compartment dilutes what it holds, and mass action stays per volume", () => {
  const model = reactionModel(`
    @variables V = 2
    @species A = 3 [compartment = V] S = 1 [compartment = V, boundary = true]
    D(V) ~ 0.1V; 0.4, A --> 0; 9, S --> 0; slope ~ D(A)`);
  const run = simulate(model, { times: [2], initial: { A: 5 } });
  assertClose(run.values("A"), [5 * Math.exp(-1)], { rtol });
  assertClose(run.values("S"), [Math.exp(-0.2)], { rtol });
  for (const slope of ["D(A)", "slope"]) {
    assertClose(run.values(slope), [-2.5 * Math.exp(-1)], { rtol });
  }
});

Deno.test("compartments keep their units, and their names in a subsystem", () => {
  const inner = reactionModel(`@parameters V = "500 mL" k = "0.5 1/min"
    @species A = "2 mM" [compartment = V] B = initial(amount(A)) [amount = true]
    J: k*V*A, A => B`);
  const run = simulate(reactionModel("", { systems: { s: inner } }), { times: [2] });
  assertClose(run.values("s.B"), [1e-3 * (2 - Math.exp(-1))], { rtol });
  assertClose(run.values("s.J"), [5e-4 * Math.exp(-1)], { rtol });
});

Deno.test("jumps in a compartment are those of whole molecules", async () => {
  // Two molecules in a volume of 4 meet at the rate k/4.
  const padding = Array.from({ length: 30 }, (_, i) => `0, A --> ${i + 2}A`).join("\n");
  for (const more of ["", padding]) {
    const model = reactionModel(`@species A = 0.5 [compartment = V]; V = 4; 2, 2A --> 0\n${more}`);
    const runs = await simulateStochastic(model, { times: [2], runs: 5000 });
    assertClose(runs.mean("A"), [0.5 * Math.exp(-1)], { atol: 0.015 });
  }
});

Deno.test("a coefficient may change with time, where no matrix is needed", async () => {
  const model = reactionModel("n ~ t; 1, A => n*B; A = 5; B = 0");
  assertClose(simulate(model, { times: [2] }).values("B"), [2], { rtol });
  assert.deepEqual(model.conservationLaws(), []);
  await assertRefused(() => model.stoichiometry(), "changes with time");
  await assertRefused(
    () => simulateStochastic(model, { end: 1, method: "langevin" }),
    "changes with time",
  );
});

Deno.test("mistakes with compartments and initial values are refused", async () => {
  const two = "@species A [compartment = V] B [compartment = W];";
  const cases = [
    [`${two} k, A + B --> 0`, "mass action needs one compartment"],
    [`${two} k, A --> C`, '"C" has no compartment'],
    [`${two} @volume U = 1`, "is also in the reactor"],
    ["k, A --> 0; x ~ amount(A)", "has no amount"],
    ["initial(A), A --> 0", "only in the value of a declaration"],
    ["@species A = 1 B = 2A", "expected only parameters"],
    ["J: (a, b), A <--> B", "expected one reaction"],
    ["J: J*A, A => 0", "through itself"],
    ["A: k, A --> 0", "names a reaction and something else"],
    ["k, A*B => C; k, A --> 0", "expected only parameters in a coefficient"],
  ];
  for (const [text, part] of cases) await assertRefused(() => reactionModel(text), "line 1", part);
});

Deno.test("a model may still use the newer functions' names for its own", () => {
  const model = reactionModel(`@reaction_func sec(x) = 60x
    @variables amount(t) = 0; D(amount(t)) ~ sec(2)`);
  assertClose(simulate(model, { times: [1] }).values("amount"), [120], { rtol });
});

Deno.test("a negative value has a power if the exponent is a whole parameter", () => {
  const model = reactionModel(
    "@species A = -2; D(A) ~ 0; D(y) ~ A^n + ifelse(A < 0, (A - 1)^n, 0); y = 0; n = 2",
  );
  assertClose(simulate(model, { times: [1] }).values("y"), [13], { rtol });
});
