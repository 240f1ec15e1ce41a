import assert from "node:assert/strict";
import { reportOf } from "../../lib/base/report.ts";
import type { FoundStates } from "../../lib/families/reaction/steady/find.ts";
import { steadySchema } from "../../lib/families/reaction/steady/options.ts";
import { JOBS } from "../../lib/study/workers/jobs.ts";
import {
  bifurcationFamily,
  type BifurcationOptions,
  bifurcations,
  reactionModel,
  steadyStateGrid,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const schlogl = "(12, 6), 2X <--> 3X\n(k, d), 0 <--> X\nd = 11";

/** Asserts the points as [kind, parameter], and how many branches are stable and how many not. */
async function assertDiagram(
  text: string,
  range: [number, number],
  points: [string, number][],
  counts: [number, number],
  options?: BifurcationOptions,
) {
  const diagram = await bifurcations(reactionModel(text), "k", range, options);
  assert.deepEqual(diagram.points.map(({ kind }) => kind), points.map(([kind]) => kind));
  assertClose(diagram.points.map((one) => one.parameter), points.map(([, at]) => at), {
    rtol: 1e-7,
  });
  const stable = diagram.branches.filter((branch) => branch.stable).length;
  assert.deepEqual([stable, diagram.branches.length - stable], counts);
  assert.deepEqual(diagram.warnings.filter(({ code }) => code !== "incomplete"), []);
  return diagram;
}

Deno.test("bifurcations() locates the folds of a cubic, and its branches solve it", async () => {
  const gap = 2 / Math.sqrt(27);
  const diagram = await assertDiagram(schlogl, [4, 8], [["fold", 6 - gap], ["fold", 6 + gap]], [
    2,
    1,
  ]);
  assertClose(diagram.points[0].values.X, 2 + 1 / Math.sqrt(3), { rtol: 1e-7 });
  for (const { parameter, values: { X } } of diagram.branches) {
    assertClose(X.map((x) => x ** 3 - 6 * x * x + 11 * x), parameter, { rtol: 1e-10 });
  }
  assert.deepEqual([diagram.complete, diagram.warnings], [true, []]);
});

Deno.test("a Hopf point has its frequency", async () => {
  const brusselator =
    "@combinatoric_ratelaws false\n(2, 1), 0 <--> X\n1, 2X + Y --> 3X\nk, X --> Y";
  const { points, branches } = await assertDiagram(brusselator, [0, 8], [["hopf", 5]], [1, 1]);
  assertClose(points[0].frequency, 2, { rtol: 1e-7 });
  // The eigenvalues are complex for k from 1 to 9.
  const { parameter, oscillatory } = branches.find(({ stable }) => stable)!;
  assert.deepEqual(oscillatory, parameter.map((k) => k > 1));
});

Deno.test("branch points are found where branches cross, inside and on the boundary", async () => {
  const toggle = "hillr(Y, k, 1, 2), 0 --> X\nhillr(X, k, 1, 2), 0 --> Y\n1, (X, Y) --> 0";
  await assertDiagram(toggle, [0, 4], [["branch", 2]], [3, 1]);
  const initial = { S: 9, I: 1 };
  await assertDiagram("k, S + I --> 2I\n1, I --> S", [0, 1], [["branch", 0.1]], [2, 1], {
    initial,
  });
  const lorenz = "D(x) ~ 10*(y - x)\nD(y) ~ x*(k - z) - y\nD(z) ~ x*y - 8/3*z";
  const hopf: [string, number] = ["hopf", 470 / 19], signed = ["x", "y"];
  await assertDiagram(lorenz, [0, 30], [["branch", 1], hopf, hopf], [3, 3], { signed });
});

Deno.test("a closed loop, a narrow window and a near miss are each drawn as they are", async () => {
  await assertDiagram("D(X) ~ 1 - (X - 2)^2 - (k - 5)^2", [0, 10], [["fold", 4], ["fold", 6]], [
    1,
    1,
  ]);
  const window = "D(X) ~ (X - 2)*(1e-4 - (k - 5.07)^2 - (X - 2)^2)";
  await assertDiagram(window, [0, 10], [["branch", 5.06], ["branch", 5.08]], [4, 1]);
  const imperfect = "D(X) ~ 1e-6 + k*(X - 2) - (X - 2)^3";
  await assertDiagram(imperfect, [-1, 1], [["fold", 3 * Math.cbrt(0.25e-12)]], [2, 1]);
  const fold = 2 * (1e-3 / 3) ** 1.5, cusp = "D(X) ~ k + 1e-3*(X - 2) - (X - 2)^3";
  await assertDiagram(cusp, [-1, 1], [["fold", -fold], ["fold", fold]], [2, 1]);
});

Deno.test("a branch may run to infinity, and a range may span many decades", async () => {
  const { warnings } = await assertDiagram("k, 0 --> X\nmm(X, 1, 1), X => 0", [0, 2], [], [1, 0]);
  assert.deepEqual(warnings, []);
  await assertDiagram("D(X) ~ k - X + 1000*X^2", [1e-6, 1e9], [["fold", 2.5e-4]], [1, 1]);
});

Deno.test("a total, an initial value, an exponent and a parameter behind others can vary", async () => {
  const sis = "0.5, S + I --> 2I\n1, I --> S", point: [string, number][] = [["branch", 2]];
  await assertDiagram(sis, [1, 5], point, [2, 1], { constraints: ["S + I = k"] });
  await assertDiagram(`@parameters k\n@species S = k I = 0\n${sis}`, [1, 5], point, [2, 1]);
  const { points } = await bifurcations(reactionModel(sis), "S(0)", [0, 5], {
    initial: { I: 0.5 },
  });
  assertClose(points.map(({ parameter }) => parameter), [1.5], { rtol: 1e-7 });
  const toggle = "hillr(Y, 2, 1, k), 0 --> X\nhillr(X, 2, 1, k), 0 --> Y\n1, (X, Y) --> 0";
  const { complete } = await assertDiagram(toggle, [1, 3], point, [3, 1], { samples: 5 });
  assert.equal(complete, false);
});

Deno.test("a family has a diagram for each value, and a grid the states at each point", async () => {
  const model = reactionModel("D(X) ~ k - (X - 2)^2 - c");
  const family = await bifurcationFamily(model, "k", [0, 4], { c: [1, 3] });
  assertClose(family.diagrams.map(({ points }) => points[0].parameter), [1, 3], { rtol: 1e-9 });
  const grid = await steadyStateGrid(model, { k: [0, 2, 10], c: [1, 2] });
  assert.deepEqual(grid.cells.map(({ states }) => states.length), [0, 0, 2, 1, 1, 1]);
  assert.deepEqual(grid.cells[2].parameters, { k: 2, c: 1 });
  assertClose(grid.cells[2].states.map(({ values }) => values.X), [1, 3], { rtol: 1e-12 });
  const line = await steadyStateGrid(model, { k: [2] }, { parameters: { c: 1 } });
  const charts = [family, family.diagrams[0], grid, line].map((result) =>
    reportOf(result)!.sections.find((section) => section.kind === "chart")!.chart
  );
  assert.deepEqual(charts.map(({ kind }) => kind), ["plot", "plot", "map", "plot"]);
  assert.deepEqual(charts[2].kind === "map" && charts[2].rows, [[0, 2, 1], [0, 1, 1]]);
});

Deno.test("sweeps refuse a wrong name or range, and report a continuum", async () => {
  const model = reactionModel(`${schlogl}\n@parameters idle = 1`);
  await assertRefused(() => bifurcations(model, "kk", [0, 1]), 'did you mean "k"');
  await assertRefused(() => bifurcations(model, "X", [0, 1]), '"X(0)"');
  await assertRefused(() => bifurcations(model, "k", [1, 0]), "rising range");
  await assertRefused(
    () => bifurcations(model, "idle", [0, 1], { parameters: { k: 1 } }),
    "no effect",
  );
  await assertRefused(() => bifurcationFamily(model, "k", [0, 1], { k: [1] }), "varied twice");
  await assertRefused(() => steadyStateGrid(model, {}), "one or two parameters");
  const sir = reactionModel("k, S + I --> 2I\n1, I --> R", { initial: { S: 9, I: 1, R: 0 } });
  const { branches, warnings } = await bifurcations(sir, "k", [0.1, 1], { samples: 3 });
  assert.deepEqual([branches, warnings.map(({ code }) => code)], [[], ["continuum"]]);
});

Deno.test("a worker's job finds the same states as this thread, from plain data", async () => {
  const model = reactionModel("(k, 1), X <--> Y"), constraints = ["X + Y = T"];
  const settings = steadySchema.parse({ constraints });
  const setup = structuredClone({ model: model.toSpec(), settings, varied: ["k", "T"] });
  const runner = await (await JOBS.steady())(setup);
  const { roots } = structuredClone(await runner([2, 3])) as FoundStates;
  const { cells } = await steadyStateGrid(model, { k: [2], T: [3] }, { constraints });
  assert.deepEqual([...roots[0].x], Object.values(cells[0].states[0].values));
  assertClose(roots[0].x, [1, 2], { rtol: 1e-12 });
});
