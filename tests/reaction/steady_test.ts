import assert from "node:assert/strict";
import { reactionModel, stability, type SteadyOptions, steadyStates } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const solve = (text: string, options?: SteadyOptions) => steadyStates(reactionModel(text), options);
const toggle = "hillr(Y, v, 1, n), 0 --> X\nhillr(X, v, 1, n), 0 --> Y\n1, (X, Y) --> 0";
const pair = "(2, 1), X <--> Y";

/** Asserts the states, in order, as their values followed by their stability. */
async function assertStates(
  text: string,
  options: SteadyOptions,
  expected: (number | string)[][],
  rtol = 1e-10,
) {
  const states = await solve(text, options);
  assert.deepEqual(states.map((state) => state.stability), expected.map((row) => row.at(-1)), text);
  states.forEach(({ values, isolated }, k) => {
    assertClose(Object.values(values), expected[k].slice(0, -1) as number[], { rtol, what: text });
    assert.ok(isolated);
  });
  return states;
}

Deno.test("steadyStates() finds all three states of a cubic, with their eigenvalues", async () => {
  // dX/dt = −(X − 1)(X − 2)(X − 3)
  const states = await assertStates("(12, 6), 2X <--> 3X\n(6, 11), 0 <--> X", {}, [
    [1, "stable"],
    [2, "unstable"],
    [3, "stable"],
  ]);
  assertClose(states.flatMap(({ eigenvalues }) => eigenvalues[0]), [-2, 0, 1, 0, -2, 0], {
    rtol: 1e-10,
  });
  assert.deepEqual([states.complete, states.warnings, Object.keys(states)], [true, [], [
    "0",
    "1",
    "2",
  ]]);
});

Deno.test("rational rates are solved completely", async () => {
  const [low, high] = [5 - Math.sqrt(24), 5 + Math.sqrt(24)];
  const states = await assertStates(toggle, { parameters: { v: 10, n: 2 } }, [
    [low, high, "stable"],
    [2, 2, "unstable"],
    [high, low, "stable"],
  ]);
  assert.ok(states.complete);
  await assertStates("1/(1 + 1/(1 + X)), 0 --> X\n1, X --> 0", {}, [[
    (Math.sqrt(5) - 1) / 2,
    "stable",
  ]]);
});

Deno.test("states 24 decades apart, and states 1e-5 apart, are each found", async () => {
  await assertStates("D(X) ~ -(X - 1e-15)*(X - 3e-15)*(X - 1e9)", {}, [
    [1e-15, "stable"],
    [3e-15, "unstable"],
    [1e9, "stable"],
  ]);
  const close = [[1, "unstable"], [1.00001, "stable"]];
  await assertStates("D(X) ~ -(X - 1)*(X - 1.00001)", {}, close, 1e-9);
});

Deno.test("a root just below zero, or just off the real axis, is not a state", async () => {
  for (
    const text of ["2, 0 --> X\nmm(X, 1, 1e-9), X => 0", "D(X) ~ (X - 1)^2 + 1e-10", "1, 0 --> X"]
  ) {
    const states = await solve(text);
    assert.deepEqual([states, states.complete], [[], true]);
  }
});

Deno.test("all 32 states of five competitors are found, with exact zeros", async () => {
  const lines = [0, 1, 2, 3, 4].map((i) => `D(X${i}) ~ X${i}*(1 - X${i} - 0.1*X${(i + 1) % 5})`);
  const states = await solve(lines.join("\n"));
  const alive = states.map(({ values }) => Object.values(values).map((x) => +(x !== 0)).join(""));
  assert.deepEqual([states.length, new Set(alive).size], [32, 32]);
  assert.deepEqual(alive.filter((_, k) => states[k].stable), ["11111"]);
});

Deno.test("a state on the boundary survives the mixing of equations", async () => {
  const text =
    "@combinatoric_ratelaws false\n@species X Y\n(1980, 66), 0 <--> Y\n100, X + 2Y --> Y\n" +
    "0.26, X + Y --> Y\nhillr(Y, 3.8, 0.98, 1), 2X + 2Y --> Y\n0.017, X --> 2X + Y";
  await assertStates(text, {}, [[0, 30, "stable"]]);
});

Deno.test("a multiple root is one marginal state, and a centre is marginal too", async () => {
  await assertStates("D(X) ~ -(X - 1)^2*(X - 3)", {}, [[1, "marginal"], [3, "stable"]], 1e-8);
  await assertStates(toggle, { parameters: { v: 2, n: 2 } }, [[1, 1, "marginal"]], 1e-8);
  await assertStates("1, 2A --> B", { initial: { A: 2, B: 0 } }, [[0, 1, "marginal"]]);
  const [, centre] = await assertStates("1.5, X --> 2X\n1, X + Y --> 2Y\n3, Y --> 0", {}, [
    [0, 0, "unstable"],
    [3, 1.5, "marginal"],
  ]);
  assertClose(centre.eigenvalues[0], [0, Math.sqrt(4.5)], { rtol: 1e-12 });
  assert.equal(centre.stable, false);
});

Deno.test("totals come from initial values or constraints, and add no zero eigenvalue", async () => {
  const ways: SteadyOptions[] = [
    { initial: { X: 3, Y: 0 } },
    { constraints: ["X + Y = 3"], initial: { X: 50, Y: 50 } },
    { constraints: ["2X = 2T - 2Y"], parameters: { T: 3 } },
  ];
  for (const options of ways) {
    const [{ eigenvalues }] = await assertStates(pair, options, [[1, 2, "stable"]]);
    assertClose(eigenvalues.flat(), [-3, 0], { rtol: 1e-12 });
  }
  const mixed = { constraints: ["B + C = 2"], initial: { A: 3, C: 0 } };
  await assertStates("(2, 1), A + B <--> C", mixed, [[1.5, 0.5, 1.5, "stable"]]);
  await assertStates("D(S) ~ I - 0.5*S*I\nD(I) ~ I*(0.5*S - 1)", { initial: { S: 9, I: 1 } }, [
    [2, 8, "stable"],
    [10, 0, "unstable"],
  ]);
});

Deno.test("a binding constant of 1e21 leaves the free amounts right", async () => {
  const free = Math.sqrt(1e-21), initial = { A: 1, B: 1, C: 0 };
  await assertStates("(1e12, 1e-9), A + B <--> C", { initial }, [[free, free, 1, "stable"]], 1e-9);
});

Deno.test("a continuum is reported as one, with the point that a run ends at", async () => {
  const states = await solve("1e-4, S + I --> 2I\n0.01, I --> R", {
    initial: { S: 999, I: 1, R: 0 },
  });
  assert.deepEqual(states.map(({ isolated, stable }) => [isolated, stable]), [[false, false]]);
  assert.deepEqual(states.warnings.map(({ code }) => code), ["continuum"]);
  const { S, I, R } = states[0].values;
  assertClose([S, I, S + R], [999 * Math.exp(-R / 100), 0, 1000], { rtol: 1e-8 });
  const fork = await solve("1, A --> B\n3, A --> C", { initial: { A: 2, B: 0, C: 0 } });
  assert.equal(fork[0].isolated, false);
  assertClose(Object.values(fork[0].values), [0, 0.5, 1.5], { rtol: 1e-8 });
  const free = await solve("3, A --> A + B\n2, C --> C + A\n8, A + C --> 0");
  assert.deepEqual(free.map(({ isolated, values }) => [isolated, values.A, values.C]), [[
    false,
    0,
    0,
  ]]);
  const both = await solve("D(X) ~ (X*Y - 1)*(X - 3)\nD(Y) ~ (X*Y - 1)*(Y - 2)");
  assert.deepEqual(both.map(({ isolated }) => isolated).sort(), [false, true]);
});

Deno.test("other rates, and too many paths, are searched and said to be so", async () => {
  const root = await assertStates("sqrt(X), 0 --> X\n1, X --> 0", {}, [[0, "unstable"], [
    1,
    "stable",
  ]]);
  assert.ok(!root.complete && /incomplete: sqrt\(X\) is not/.test(root.warnings[0].message));
  const many = await solve(toggle, { parameters: { v: 10, n: 2 }, maxPaths: 8 });
  assert.ok(many.length === 3 && !many.complete && many.warnings[0].message.includes("9 paths"));
  // A cooled stirred tank, whose middle state is at 350 K and half conversion.
  const tank = await solve(`r ~ 7.2e10*exp(-8750/T)*C
    D(C) ~ 1 - C - r
    D(T) ~ 350 - T + 209.2*r + 2.092*(300 - T)`);
  assertClose(tank.map(({ values }) => values.T), [369.7, 350, 324.5], { atol: 0.05 });
});

Deno.test("a search takes no point for steady at which a slow leak hides behind fast reactions", async () => {
  const leaky = "(1, 2), A <--> B\nB^2.5, A --> 0";
  await assertStates(leaky, {}, [[0, 0, "marginal"]]);
  await assertStates("(1, 2), A <--> B\n1, 0 --> A\nexp(-B), B --> 0\n1, 0 --> B", {}, []);
});

Deno.test("reactors, implicit equations, signed unknowns and held times have steady states", async () => {
  const chemostat = "@volume V = 2\n@feeds 1 => [S ~ 10]\n@outflow 1\nmm(S, 1, 1), X --> 2X\n" +
    "2*mm(S, 1, 1)*X, S => 0";
  await assertStates(chemostat, {}, [[0, 10, 2, "unstable"], [4.5, 1, 2, "stable"]]);
  // H = √A, so dA/dt = 8 − A^1.5, with slope −3 at A = 4.
  const [state] = await assertStates("@variables H\n(8, H), 0 <--> A\nH^2 ~ A", {}, [[
    4,
    2,
    "stable",
  ]]);
  assertClose(state.eigenvalues.flat(), [-3, 0], { rtol: 1e-12 });
  await assertStates("D(v) ~ 4 - v^2", { signed: ["v"] }, [[-2, "unstable"], [2, "stable"]]);
  await assertStates("(t, 1), 0 <--> X", { time: 3 }, [[3, "stable"]]);
  const stepped = await assertStates("(1 + on(5), 1), 0 <--> X", {}, [[2, "stable"]]);
  assert.equal(stepped.warnings[0].code, "final-inputs");
  await assertStates("(1 + on(5), 1), 0 <--> X", { time: 4, outputs: ["2X"] }, [[2, "stable"]]);
});

Deno.test("steadyStates() refuses what has no answer, and says what to give", async () => {
  await assertRefused(() => solve(pair), "continuum", "X + Y is conserved", '"constraints"');
  await assertRefused(() => solve(pair, { constraints: ["X - Y = 1"] }), "not a conservation law");
  await assertRefused(() => solve(pair, { constraints: ["X*Y = 1"] }), 'conserves "X + Y"');
  await assertRefused(() => solve(pair, { constraints: ["X + Y"] }), "expected a total");
  await assertRefused(() => solve(pair, { constraints: ["X + Y = 1", "X + Y = 2"] }), "already");
  await assertRefused(() => solve(pair, { constraints: ["X + Y = T"] }), 'no "T"');
  await assertRefused(() => solve("(p, 1), 0 <--> X"), '"p" has no value');
  await assertRefused(() => solve("(t, 1), 0 <--> X"), "depend on t");
  await assertRefused(() => solve(pair, { constraint: [] } as SteadyOptions), '"constraints"?');
  await assert.rejects(solve("(1/K, 1), 0 <--> X", { parameters: { K: 0 } }), /not finite/);
});

Deno.test("stability() judges a point within its conservation class, and says if it is steady", async () => {
  const sis = reactionModel("b, S + I --> 2I\n1, I --> S\n@observables N ~ S + I");
  const saddle = stability(sis, { S: 10, I: 0 }, { parameters: { b: 0.3 } });
  assert.deepEqual([saddle.stability, saddle.steady, saddle.eigenvalues], ["unstable", true, [[
    2,
    0,
  ]]]);
  const [state] = await steadyStates(sis, { parameters: { b: 0.3 }, constraints: ["N = 10"] });
  assert.ok(stability(sis, { ...state.values, b: 0.3 }).stable);
  assert.equal(stability(sis, { S: 5, I: 5, b: 0.3 }).steady, false);
  await assertRefused(() => stability(sis, { S: 5, b: 1 }), 'needs a value for "I"');
});
