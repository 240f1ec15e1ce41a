import assert from "node:assert/strict";
import { reactionModel, simulate, simulateStochastic } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const CLOCK = "D(x) ~ 1; x = 0; n = 0\n";
const counts = (events, times) => simulate(reactionModel(CLOCK + events), { times }).values("n");

Deno.test("an event fires once each time that its test turns true", () => {
  assert.deepEqual(counts("@events (sin(x) > 0.5) => [n ~ n + 1]", [0.5, 3, 6, 8]), [0, 1, 1, 2]);
  assert.deepEqual(counts("@events (sin(x) > 0.99) => [n ~ n + 1]", [2000 * Math.PI]), [1000]);
  assert.deepEqual(counts("@events (x < 1) => [n ~ 1]", [0, 2]), [0, 0]);
  assert.deepEqual(counts("@events (x < 1) => [n ~ 1], [fires_at_start = true]", [0]), [1]);
  assert.deepEqual(counts("@events (t > 0) => [n ~ 1]", [0, 1e-9]), [0, 1]);
  assert.deepEqual(counts("@events (t >= 2) => [n ~ 1]", [2]), [1]);
});

Deno.test("an equality that holds for an instant is not missed", () => {
  assert.deepEqual(counts("@events (t == 2) => [n ~ n + 1]", [1, 2, 3]), [0, 1, 1]);
  assert.deepEqual(counts("@events (sin(x) == 0.3) => [n ~ n + 1], [delay = 0.1]", [0.35, 1, 4]), [
    0,
    1,
    2,
  ]);
  assert.deepEqual(counts("@events (t - 2) => [n ~ n + 1]", [1, 2, 3]), [0, 0, 1]);
  assert.deepEqual(counts("@events (x != 0) => [n ~ n + 1]", [1]), [1]);
});

Deno.test("a delayed event keeps or drops its values and its place as it is told", () => {
  const event = (more) => `@events (x > 1 && x < 2) => [n ~ x], [delay = 3${more}]`;
  assertClose(counts(event(""), [3.9, 4.1]), [0, 1], { rtol: 1e-12 });
  assertClose(counts(event(", values_from_trigger = false"), [4.1]), [4], { rtol: 1e-12 });
  assert.deepEqual(counts(event(", persistent = false"), [4.1]), [0]);
});

Deno.test("events that are due together go by priority, and ties are drawn fairly", () => {
  const digit = (d, priority) =>
    `(t >= T${d}) => [n ~ 10n + ${d}], [priority = ${priority}, values_from_trigger = false]`;
  const ranked = `T1 = 1; T2 = 1; T3 = 1; @events begin\n${digit(1, 1)}\n${digit(2, 3)}\n${
    digit(3, 2)
  }\nend`;
  assert.deepEqual(counts(ranked, [2]), [231]);
  const race = (step) =>
    `@events (x >= 0.01) => [x ~ 0, n ~ n + ${step}], [priority = 1, persistent = false]\n`;
  const [wins] = counts(race(1) + race(0), [10.005]);
  assert.ok(Math.abs(wins - 500) < 4 * Math.sqrt(250), `${wins} of 1000`);
});

Deno.test("sensitivities follow a delayed event through its trigger, delay and values", () => {
  const parameters = { k: 0.5, level: 0.6, wait: 0.8, gain: 1.5, g: 0.1 };
  for (const fromTrigger of [true, false]) {
    const model = reactionModel(
      `@variables V = 1; @species A = 1 [compartment = V]; D(V) ~ g; k, A --> 0
      @events (A < level) => [A ~ gain*A + t/10, V ~ V + g], [delay = wait*(1 + A), values_from_trigger = ${fromTrigger}]`,
      { parameters },
    );
    const options = { times: [1.5, 3], rtol: 1e-11 }, run = simulate(model, options);
    for (const [name, value] of Object.entries(parameters)) {
      const [up, down] = [1e-5, -1e-5].map((h) =>
        simulate(model, { ...options, parameters: { [name]: value + h } }).values("A")
      );
      assertClose(run.sensitivity("A", name), up.map((a, i) => (a - down[i]) / 2e-5), {
        atol: 1e-5,
        what: name,
      });
    }
  }
});

Deno.test("random paths fire events on turning, after their delays", async () => {
  const model = reactionModel(`1, A --> 0; A = 1; n = 0; m = 0
    @events (A == 0) => [n ~ n + 1], [delay = 1]
    @events (A > 0) => [m ~ m + 1], [fires_at_start = true]
    @events (t > 1) => [m ~ m + 1]
    @events (t^2 > 2) => [m ~ m + 1]`);
  for (const method of ["ssa", "tau"]) {
    const runs = await simulateStochastic(model, {
      method,
      times: [0, 1, 1.2, 2],
      runs: 4000,
      outputs: ["n", "m"],
    });
    assertClose(runs.mean("n"), [0, 0, 1 - Math.exp(-0.2), 1 - Math.exp(-1)], { atol: 0.03 });
    assert.deepEqual(runs.mean("m"), [1, 1, 2, 3]);
  }
});

Deno.test("events that cannot be carried out end the run with their cause", async () => {
  const endless =
    "@events (n == 0) => [n ~ 1], [fires_at_start = true]; @events (n == 1) => [n ~ 0]";
  assert.throws(() => counts(endless, [1]), { name: "SolveError", message: /without end/ });
  assert.throws(
    () => counts("@events (x > 1) => [n ~ 1], [delay = -x]", [2]),
    /the delay of .* is -1/,
  );
  await assertRefused(
    () => counts("@events (x > 1) => [n ~ 1], [dealy = 1]", [2]),
    'did you mean "delay"',
  );
});

Deno.test("models whose events differ in an option are not equal", () => {
  const model = (delay) => reactionModel(`${CLOCK}@events (x > 1) => [n ~ 1], [delay = ${delay}]`);
  assert.deepEqual([model(1).equals(model(1)), model(1).equals(model(2))], [true, false]);
});
