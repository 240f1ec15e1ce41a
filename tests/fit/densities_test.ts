/** The densities behind a posterior, and the objective under priors, against their formulas. */
import { Likelihood } from "../../lib/fit/bayes/likelihood.ts";
import { PosteriorDensity } from "../../lib/fit/bayes/target.ts";
import { fitModel } from "../../lib/fit/fit.ts";
import { restoreFit } from "../../lib/fit/fitted_problem.ts";
import { differences } from "../../lib/fit/objective/differences.ts";
import { jStat } from "../../lib/numeric/stats/statistics.ts";
import { assertClose } from "../testing.ts";
import { apply, dot, linearFit, minus, regress, slopesOf, sum } from "./dense.ts";

const X = [1, 2, 3, 4, 5, 6, 7, 8], line = (x) => [1, x], DESIGN = X.map(line);
const Y = [6.0, 6.1, 10.4, 9.9, 14.2, 13.6, 18.5, 18.0];
const plain = regress(DESIGN, Y), rms = (values) => Math.sqrt(dot(values, values) / values.length);
const lineFit = (options, more) => linearFit(line, [[{ x: X, observed: Y, ...more }]], options);
const normal = (z) => jStat.normal.pdf(z, 0, 1);

/** Asserts that a likelihood is `expected` less a constant, and has its slopes. */
function assertLikelihood(likelihood, expected, [first, second]) {
  const gradient = new Float64Array(first.length);
  const at = (point) => likelihood.evaluate(Float64Array.from(point), gradient);
  assertClose(at(second) - at(first), expected(second) - expected(first), { rtol: 1e-8 });
  assertClose(gradient, slopesOf(expected, first), { rtol: 1e-5 });
}

const LOSSES = {
  absolute: [normal, () => 1],
  relative: [normal, (f) => f],
  robust: [(z) => (1 + z * z / 4) ** -2.5, () => 1],
};

for (const [loss, [density, sizeAt]] of Object.entries(LOSSES)) {
  Deno.test(`the ${loss} loss has its likelihood, and a level that starts at the residuals' size`, async () => {
    const optimum = await lineFit({ loss }, { scale: 3 }), likelihood = new Likelihood(optimum);
    const expected = ([a, b, sigma]) =>
      sum(
        apply(DESIGN, [a, b]).map((f, i) => {
          const size = sigma * sizeAt(f);
          return Math.log(density((Y[i] - f) / size) / size);
        }),
      );
    assertLikelihood(likelihood, expected, [[3, 2.1, 0.7], [3.6, 1.8, 1.4]]);
    const f = apply(DESIGN, optimum.x), [{ scale, start, points }] = likelihood.levels;
    const sized = (values) => rms(values.map((value, i) => value / sizeAt(f[i])));
    assertClose([scale, start, points], [sized(Y), sized(minus(Y, f)), 8], { rtol: 1e-9 });
  });
}

const logLikelihood = ([a, b, sigma], y = Y) =>
  sum(minus(y, apply(DESIGN, [a, b])).map((r) => Math.log(normal(r / sigma) / sigma)));

Deno.test("series in different units share a level in the common unit", async () => {
  const other = Y.toReversed().map((y, i) => y + 4 * X[i] - 18);
  const optimum = await linearFit(line, [[
    { x: X, observed: Y, unit: "g" },
    { x: X, observed: other, unit: "dag", scale: 10 },
  ]]);
  const likelihood = new Likelihood(optimum);
  assertLikelihood(
    likelihood,
    ([a, b, sigma]) => logLikelihood([a, b, sigma]) + logLikelihood([a, b, sigma / 10], other),
    [[3, 2.1, 7], [3.6, 1.8, 14]],
  );
  assertClose(likelihood.levels[0].scale, rms([...Y, ...other.map((y) => 10 * y)]), { rtol: 1e-9 });
});

Deno.test("an error law's level is in the unit of the data", async () => {
  const likelihood = new Likelihood(await lineFit({ noise: { y1: "common" } }, { scale: 3 }));
  assertLikelihood(likelihood, logLikelihood, [[3, 2.1, 0.7], [3.6, 1.8, 1.4]]);
  const [{ scale, start }] = likelihood.levels;
  assertClose([scale, start], [rms(Y), rms(plain.residuals)], { rtol: 1e-7 });
});

Deno.test("a block that eliminates its own intercept is the regression with one", async () => {
  const centred = (values) => values.map((value) => value - sum(values) / values.length);
  const [x, y] = [centred(X), centred(Y)];
  const residualsAt = ([b]) => y.map((value, i) => b * x[i] - value);
  const cost = (values) => dot(residualsAt(values), residualsAt(values));
  const block = {
    kind: "projected",
    parameters: [{ name: "b", label: "", unit: "", min: -9, max: 9, start: 1, shared: true }],
    experiments: [{ x: { label: "x" }, quantity: "y", conditions: {} }],
    points: 8,
    weighted: false,
    cost,
    linearize(values, _wanted, hessian, gradient) {
      hessian[0] += dot(x, x);
      gradient[0] += dot(x, residualsAt(values));
      return cost(values);
    },
    describe: () => ({ eliminated: 1, spread: dot(y, y), experiments: [{}] }),
  };
  const problem = () => ({ title: "line", equations: [], blocks: [block] });
  const model = { name: "line", toSpec: () => undefined, problem };
  const experiments = [{ toSpec: () => ({}) }], result = await fitModel(model, experiments, {});
  const { value, stdError } = result.parameters.b, { r2, parameters } = result.statistics;
  assertClose([value, stdError, 1 - r2, parameters], [
    plain.values[1],
    Math.sqrt(plain.covariance[1][1] * plain.squares / 6),
    plain.squares / dot(y, y),
    3,
  ], { rtol: 1e-7 });
  const likelihood = new Likelihood(restoreFit(result, { model, experiments }, "test"));
  assertLikelihood(likelihood, ([b, sigma]) => -7 * Math.log(sigma) - cost([b]) / sigma ** 2 / 2, [
    [2.1, 0.7],
    [1.8, 1.4],
  ]);
  assertClose(likelihood.levels[0].start, Math.sqrt(plain.squares / 7), { rtol: 1e-7 });
});

/** Bounds for a slope, and the value that a coordinate without bounds stands for. */
const BOUNDS = {
  "no bound": [{}, (u) => u],
  "a lower bound": [{ min: 0.5 }, (u) => 0.5 + Math.exp(u)],
  "an upper bound": [{ max: 4 }, (u) => 4 - Math.exp(-u)],
  "both bounds": [{ min: 0.5, max: 4 }, (u) => 0.5 + 3.5 / (1 + Math.exp(-u))],
};

for (const [name, [bounds, valueAt]] of Object.entries(BOUNDS)) {
  Deno.test(`with ${name}, the posterior is likelihood times prior times the map's slope`, async () => {
    const optimum = await lineFit({ parameters: { a: 3, b: { start: 1, ...bounds } } }, {
      variance: 9,
    });
    const target = new PosteriorDensity(optimum, { priors: { b: "normal(1.5, 0.4)" } });
    const expected = ([u]) =>
      logLikelihood([3, valueAt(u), 3]) + Math.log(normal((valueAt(u) - 1.5) / 0.4)) +
      Math.log(slopesOf(([at]) => valueAt(at), [u], 1e-4)[0]);
    const gradient = new Float64Array(1);
    const at = (u) => target.logDensity(Float64Array.of(u), gradient);
    assertClose(at(0.7) - at(-0.4), expected([0.7]) - expected([-0.4]), { rtol: 1e-7 });
    assertClose(gradient, slopesOf(expected, [-0.4], 1e-4), { rtol: 1e-6 });
  });
}

Deno.test("a normal prior adds its square to a known cost, and multiplies an unknown one", async () => {
  const priors = { b: "normal(1.5, 0.4)" }, at = [3, 2.2];
  const penalty = ([, b]) => ((b - 1.5) / 0.4) ** 2;
  const squares = (point) => sum(minus(Y, apply(DESIGN, point)).map((r) => r * r));
  const cases = [
    [{ variance: 4 }, (point) => squares(point) / 4 + penalty(point), 204 / 4 + 1 / 0.16],
    [
      {},
      (point) => squares(point) * Math.exp(penalty(point) / 8),
      (204 + squares(at) / 8 / 0.16) * Math.exp(penalty(at) / 8),
    ],
  ];
  for (const [more, expected, curvature] of cases) {
    const { setup: { objective, box } } = await lineFit({ priors }, more);
    assertClose(objective.linearize(Float64Array.from(at), box), expected(at), { rtol: 1e-10 });
    assertClose(objective.gradient.map((half) => 2 * half), slopesOf(expected, at), { rtol: 1e-5 });
    assertClose(objective.hessian.toDense()[3], curvature, { rtol: 1e-5 });
  }
});

Deno.test("differences of a square are exact if central, and one-sided at a bound or a gap", () => {
  const slopeAt = (value, central, [lower, upper], defined = () => true) => {
    const out = new Float64Array(1);
    differences(
      ([x], y) => y[0] = defined(x) ? x * x : NaN,
      Float64Array.of(value),
      Float64Array.of(value * value),
      { lower: [lower], upper: [upper] },
      { step: 0.1, small: [1], central },
      out,
      new Float64Array(1),
    );
    return out[0];
  };
  // A one-sided difference of x² with a step of h is 2x + h.
  assertClose(
    [
      slopeAt(3, true, [0, 9]),
      slopeAt(3, false, [0, 9]),
      slopeAt(3, false, [0, 3]),
      slopeAt(0, false, [0, 9]),
      slopeAt(3, true, [3, 3.2]),
      slopeAt(3, true, [0, 9], (x) => x <= 3),
    ],
    [6, 6.3, 5.7, 0.1, 6.1, 5.7],
    { rtol: 1e-12 },
  );
});
