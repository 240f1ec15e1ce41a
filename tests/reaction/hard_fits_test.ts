/** Fits and runs that start far off, reach zero, or hold a mistake that must be named. */
import assert from "node:assert/strict";
import { experiment, fit, formula, reactionModel, simulate } from "../../mod.ts";
import { assertClose } from "../testing.ts";

/** An experiment whose columns follow these functions of time, with a small ripple for noise. */
function measured(times: number[], columns: Record<string, (t: number) => number>, more = {}) {
  const rows = times.map((
    t,
    i,
  ) => [t, ...Object.values(columns).map((f) => f(t) * (1 + 1e-5 * (-1) ** i))]);
  return experiment({ data: { columns: ["t", ...Object.keys(columns)], rows }, ...more });
}

const messageOf = ({ warnings }, code: string): string =>
  warnings?.find((warning) => warning.code === code)?.message ?? "";

/** The solution of A′ = −k·Aⁿ from A = 1, which reaches zero at t = 1/((1 − n)·k). */
const runningOut = (k: number, n: number) => (t: number): number =>
  Math.max(0, 1 - (1 - n) * k * t) ** (1 / (1 - n));

Deno.test("sensitivities stay right after a reactant of order below one has run out", () => {
  for (const n of [0.02, 0.1, 0.25, 0.4, 0.5, 0.8]) {
    const model = reactionModel(`k * A^n, A => B; B, 0 => C; A = 1; B = 0; C = 0; k = 2; n = ${n}`);
    const solution = simulate(model, { times: [5], sensitivities: ["k", "n"] });
    // C is the integral of B = 1 − A, which is t − 1/((2 − n)·k) once A is gone.
    const found = [["A", "k"], ["B", "k"], ["C", "k"], ["C", "n"]].map(([of, by]) =>
      solution.sensitivity(of, by)[0]
    );
    const exact = [0, 0, 1 / (4 * (2 - n)), -1 / (2 * (2 - n) ** 2)];
    assertClose(found, exact, { atol: 1e-5, what: `n = ${n}` });
  }
});

Deno.test("an order below one is fitted to data that go on after the reactant is gone", async () => {
  const forms = ["k * A^n, A => 0", "k * A^(n - 1), A --> 0", "D(A) ~ -k * A^n"];
  for (const [form, n] of forms.flatMap((form) => [[form, 0.1], [form, 0.3]] as const)) {
    const result = await fit(
      reactionModel(`${form}; A = 1`),
      measured([0, 1, 2, 3, 4, 5, 8, 12], { A: runningOut(0.2, n) }),
      { parameters: { k: { start: 0.1 }, n: { start: 1, min: 0, max: 3 } } },
    );
    assert.equal(result.status, "converged");
    assertClose([result.parameters.k.value, result.parameters.n.value], [0.2, n], { rtol: 1e-3 });
  }
});

Deno.test("a concentration below zero is named, and the cure that is given works", async () => {
  const data = measured([0, 1, 2, 4, 7, 9], { B: (t) => Math.min(10, 2 * t) });
  const fitted = (rate: string) =>
    fit(reactionModel(`${rate}, A => B; A = 10; B = 0`), data, { parameters: { k: { start: 1 } } });
  const [, cure] = /"A" goes below zero.* as "(.*)"/.exec(
    messageOf(await fitted("k"), "negative-concentration"),
  )!;
  const cured = await fitted(cure);
  assertClose(cured.parameters.k.value, 2, { rtol: 1e-4 });
  assert.equal(messageOf(cured, "negative-concentration"), "");
  const run = (end: number) => simulate(reactionModel("2, A => 0; A = 10"), { end }).toJSON();
  assert.match(messageOf(run(8), "negative-concentration"), /to -6:/);
  assert.equal(run(5).warnings, undefined);
});

Deno.test("the search takes the scale of rate constants from the times of the data", async () => {
  for (
    const [unit, request] of [[1e6, { start: 1 }], [1e6, { min: 0, max: 100 }], [1e-9, {
      start: 1,
    }]] as const
  ) {
    // 2A → B is second order from 0.001, and C → D first order.
    const [k1, k2] = [400 / unit, 0.15 / unit];
    const result = await fit(
      reactionModel("k1, 2A --> B; k2, C --> D; A = 0.001; B = 0; C = 0.001; D = 0"),
      measured([1, 2, 4, 7, 12].map((t) => t * unit), {
        A: (t) => 1 / (1000 + k1 * t),
        D: (t) => 0.001 * -Math.expm1(-k2 * t),
      }),
      { parameters: { k1: request, k2: request } },
    );
    assertClose([result.parameters.k1.value, result.parameters.k2.value], [k1, k2], { rtol: 1e-3 });
  }
});

Deno.test("a constant inside a larger rate has its unit", () => {
  const units = (lines: string) =>
    Object.fromEntries(
      reactionModel(`@units time = "s"\n${lines}`).system.parameters.map((
        { name, unit },
      ) => [name, unit]),
    );
  assert.equal(units("k * exp(-E / T), A + B --> C").k, "1/(M*s)");
  assert.equal(units("kT ~ 2^((T - 300) / 10) * k\nkT, A --> B").k, "1/s");
  assert.deepEqual(units("mm(S, v, K), S => P"), { v: "M/s", K: "M" });
  assert.equal(units("1 * exp(-E) / tau, A --> B").E, undefined);
  assert.deepEqual(units("k * K, A --> B"), { k: undefined, K: undefined });
});

Deno.test("a temperature in Celsius is named as the cause", async () => {
  const model = reactionModel("k * exp(-E / 8.314 * (1 / T - 1 / 300)), A --> 0; A = 1");
  const fitted = (offset: number) =>
    fit(
      model,
      [20, 40].map((T) =>
        measured([1, 2, 4], { A: (t) => Math.exp(-T / 100 * t) }, { parameters: { T: T + offset } })
      ),
      { parameters: { k: { start: 0.1 }, E: { start: 6e4 } } },
    );
  const cold = await fitted(0);
  assert.match(messageOf(cold, "celsius-as-kelvin"), /T is 20 .* write 293.15/);
  assert.doesNotMatch(JSON.stringify(cold.warnings), /cannot separate/);
  assert.equal(messageOf(await fitted(273.15), "celsius-as-kelvin"), "");
});

Deno.test("a bare initial value that suits only the data's unit is named", async () => {
  const data = measured([0, 1, 2], { "A (µM)": (t) => 50 * Math.exp(-t) });
  const warning = async (A: number | string) => {
    const model = reactionModel('@units time = "h"\nk, A --> 0', { initial: { A } });
    return messageOf(await fit(model, data, { parameters: { k: { start: 1 } } }), "initial-unit");
  };
  assert.match(await warning(50), /starts at 50 M.* write "50 .M"/);
  assert.equal(await warning("50 µM"), "");
});

Deno.test("a tiny maxStep is blamed, and not the rates", () => {
  const model = reactionModel("0.1, A --> 0; A = 1");
  assert.throws(
    () => simulate(model, { end: 10, maxStep: 1e-3, maxSteps: 500 }),
    /"maxStep" of 0.001 is too small/,
  );
});

Deno.test("a warning names no value beyond a parameter's bound", async () => {
  const data = { columns: ["t", "y"], rows: [[1, 0.5], [2, 0.1], [3, 0.3], [4, -0.1]] };
  const parameters = { a: { start: 0.2, min: 0, max: 0.4 } };
  const result = await fit(formula("y = a + 0 * t"), experiment({ data }), { parameters });
  assert.match(
    messageOf(result, "not-identifiable"),
    /upper bound, 0.4, fits about as well as 0.2/,
  );
});

Deno.test("a search that ends where the model stops having a solution says so", async () => {
  // The root has no value once A falls below 0.5, which the data ask it to.
  const model = reactionModel("k * (1 + 0.01 * sqrt(A - 0.5)), A --> 0; A = 1");
  const fitted = (rate: number) =>
    fit(model, measured([1, 2, 3], { A: (t) => Math.exp(-rate * t) }), {
      parameters: { k: { start: 0.1 } },
    });
  assert.match(messageOf(await fitted(0.6), "edge-of-model"), /once k changes by 1%/);
  assert.equal(messageOf(await fitted(0.15), "edge-of-model"), "");
});

Deno.test("mass action over a square root runs out as half order does", () => {
  const solution = simulate(reactionModel("1 / sqrt(A), A --> 0; A = 1"), { times: [1, 3] });
  assertClose(solution.values("A"), [0.25, 0], { atol: 1e-7 });
});
