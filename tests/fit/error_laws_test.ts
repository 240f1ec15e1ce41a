/** Each law of errors against the normal density that defines it. */
import assert from "node:assert/strict";
import {
  estimateGroup,
  freed,
  freedErrors,
  stretchOf,
  unfreed,
} from "../../lib/fit/noise/groups.ts";
import { AUTOCORRELATED_LAW } from "../../lib/fit/noise/laws/autocorrelated.ts";
import {
  COMBINED_LAW,
  COMMON_LAW,
  LOGNORMAL_LAW,
  PROPORTIONAL_LAW,
} from "../../lib/fit/noise/laws/independent.ts";
import { sizeEstimate } from "../../lib/fit/noise/sizes.ts";
import { jStat } from "../../lib/numeric/stats/statistics.ts";
import { assertClose } from "../testing.ts";
import {
  dot,
  form,
  invert,
  linearFit,
  minus,
  regress,
  sharesOf,
  slopesOf,
  square,
  sum,
} from "./dense.ts";

/** The usual step is 2. Sizes of the noise are in a unit of which the data's holds `SCALE`. */
const X = [1, 3, 5, 7, 11, 13, 14, 16], SCALE = 2.5;
const F = [9, 7.5, 6, 5, 3.2, 2.5, 2.2, 1.7], Y = [9.8, 8.1, 6.2, 4.6, 2.9, 2.4, 2.35, 1.9];

function viewOf(predicted = F, censored = X.map(() => 0)) {
  return {
    series: { x: X, observed: Y, scale: SCALE, censored },
    observed: Float64Array.from(Y),
    predicted: Float64Array.from(predicted),
    residuals: new Float64Array(X.length),
    censored: Int8Array.from(censored),
  };
}

const diagonal = (sizes) => square(sizes.length, (i, j) => i === j ? sizes[i] ** 2 : 0);
const correlated = ([sd, rho], x = X) =>
  square(x.length, (i, j) => (sd / SCALE) ** 2 * rho ** (Math.abs(x[i] - x[j]) / 2));
const combined = ([sd, cv], f) => diagonal(f.map((value) => Math.hypot(sd / SCALE, cv * value)));

/** Each law, values for its parameters, and the covariance of the errors under them. */
const LAWS = {
  common: [COMMON_LAW, [0.7], ([sd], f) => diagonal(f.map(() => sd / SCALE))],
  proportional: [PROPORTIONAL_LAW, [0.08], ([cv], f) => diagonal(f.map((value) => cv * value))],
  combined: [COMBINED_LAW, [0.4, 0.06], combined],
  lognormal: [LOGNORMAL_LAW, [0.09], ([sd], f) => diagonal(f.map(() => sd))],
  autocorrelated: [AUTOCORRELATED_LAW, [0.9, 0.6], (own) => correlated(own)],
};

for (const [name, [law, own, covarianceOf]] of Object.entries(LAWS)) {
  const mapped = (values) => name === "lognormal" ? values.map(Math.log) : values;
  const devianceOf = (at, f) => {
    const { inverse, logDeterminant } = invert(covarianceOf(at, f));
    const stretch = name === "lognormal" ? 2 * sum(mapped(Y)) : 0;
    return form(inverse, minus(mapped(Y), mapped(f))) + logDeterminant + stretch +
      Y.length * Math.log(2 * Math.PI);
  };
  const { inverse } = invert(covarianceOf(own, F));

  Deno.test(`${name} errors have the normal density, and its slopes`, () => {
    const byOwn = own.map(() => 0), byModel = new Float64Array(X.length);
    assertClose(law.deviance(viewOf(), own, byOwn, byModel), devianceOf(own, F), { rtol: 1e-11 });
    assertClose(byOwn, slopesOf((at) => devianceOf(at, F), own), { rtol: 1e-6 });
    assertClose(byModel, slopesOf((f) => devianceOf(own, f), F), { rtol: 1e-6, atol: 1e-7 });
  });

  Deno.test(`${name} errors weigh slopes and residuals by their inverse covariance`, () => {
    const view = viewOf(), column = Float64Array.from(X), factor = name === "lognormal";
    law.whitener(view, own)(column);
    assertClose(dot(column, column), form(inverse, X.map((x, i) => factor ? x / F[i] : x)), {
      rtol: 1e-11,
    });
    law.standardize(view, own);
    assertClose(dot(view.residuals, view.residuals), form(inverse, minus(mapped(Y), mapped(F))), {
      rtol: 1e-11,
    });
    const size = Math.sqrt(covarianceOf(own, F)[2][2]) * (factor ? F[2] : 1);
    assertClose(law.deviation(view, own, F[2]), size, { rtol: 1e-12 });
  });

  Deno.test(`${name} errors that were drawn standardise to the numbers that made them`, () => {
    const view = viewOf(), normals = [0.3, -1.2, 0.8, 2, -0.4, 0.1, -1.7, 0.6], left = [...normals];
    law.draw(view, own, view.predicted, () => left.shift());
    law.standardize(view, own);
    assertClose(view.residuals, normals.map((z) => -z), { rtol: 1e-10 });
  });

  Deno.test(`${name} errors are estimated at the top of the likelihood, with its curvature`, () => {
    // A floor shows only if the smallest values miss by a larger share than the others.
    const f = name === "combined" ? F.with(7, 1.55).with(6, 2.05) : F;
    const group = { law, views: [viewOf(f)], own: [] }, deviance = estimateGroup(group);
    const at = law.parameters.map((parameter, k) => freed(parameter, group.own[k]));
    const cost = (u) => devianceOf(law.parameters.map((one, k) => unfreed(one, u[k])), f);
    assertClose(deviance, cost(at), { rtol: 1e-10 });
    assertClose(slopesOf(cost, at), at.map(() => 0), { atol: 1e-6 });
    const curvature = at.map((_, k) => slopesOf((u) => slopesOf(cost, u, 1e-3)[k] / 2, at, 1e-3));
    assertClose(freedErrors(group), invert(curvature).inverse.map((row, k) => Math.sqrt(row[k])), {
      rtol: 1e-3,
    });
  });

  Deno.test(`${name} errors guess the size that is most likely for each shape`, () => {
    const views = [viewOf()], offered = law.alternatives?.(views, own) ?? [];
    for (const guess of [...law.guesses(views), ...offered.map((one) => one.own)]) {
      const weights = invert(covarianceOf(guess, F)).inverse;
      assertClose(form(weights, minus(mapped(Y), mapped(F))), Y.length, { rtol: 1e-8 });
    }
  });

  if (name === "autocorrelated") continue;
  Deno.test(`${name} errors count a censored value as the chance of lying beyond it`, () => {
    const sides = [1, 0, 0, 0, 0, 0, 0, -1];
    const expected = (at, f) =>
      -2 * sum(
        covarianceOf(at, f).map((row, i) => {
          const s = Math.sqrt(row[i]), z = (mapped(Y)[i] - mapped(f)[i]) / s;
          if (sides[i]) return Math.log(jStat.normal.cdf(-sides[i] * z, 0, 1));
          return Math.log(jStat.normal.pdf(z, 0, 1) / s / (name === "lognormal" ? Y[i] : 1));
        }),
      );
    const view = viewOf(F, sides), byOwn = own.map(() => 0), byModel = new Float64Array(8);
    assertClose(law.deviance(view, own, byOwn, byModel), expected(own, F), { rtol: 1e-7 });
    assertClose(byOwn, slopesOf((at) => expected(at, F), own), { rtol: 1e-5 });
    assertClose(byModel, slopesOf((f) => expected(own, f), F), { rtol: 1e-5 });
    // The model is below the upper limit, which is a misfit, and below the lower one, which is none.
    law.standardize(view, own);
    assert.ok(view.residuals[0] < 0 && view.residuals[7] === 0);
    if (name !== "common") return;
    const roots = new Float64Array(8).fill(1);
    law.whitener(view, own)(roots);
    const curvature = (i) =>
      slopesOf((g) => slopesOf((f) => expected(own, f), g, 1e-3)[i], F, 1e-3);
    assertClose(roots.map((root) => root ** 2), F.map((_, i) => curvature(i)[i] / 2), {
      rtol: 1e-4,
    });
  });
}

Deno.test("a freed parameter maps back, and its stretch is the slope of that", () => {
  for (const parameter of AUTOCORRELATED_LAW.parameters) {
    const u = freed(parameter, 0.3);
    assertClose(unfreed(parameter, u), 0.3, { rtol: 1e-14 });
    assertClose([stretchOf(parameter, 0.3)], slopesOf(([at]) => unfreed(parameter, at), [u]), {
      rtol: 1e-8,
    });
  }
});

Deno.test("the floors that are weighed reach evenly from below the values to above them", () => {
  const floors = COMBINED_LAW.alternatives([viewOf()]).map(({ own: [sd, cv] }) => sd / cv / SCALE);
  const [low, high] = [1.7 / 3, 9 * 3];
  assertClose(floors, floors.map((_, k) => low * (high / low) ** (k / 12)), { rtol: 1e-10 });
});

Deno.test("the correlations that are weighed step by their standard error, under an even prior", () => {
  const offered = AUTOCORRELATED_LAW.alternatives(Array(50).fill(viewOf()), [1, 0.8]);
  const gaps = offered.map(({ own }) => 1 - own[1]);
  // The standard error of ρ from n values is √((1 − ρ²) / n), so that of ln(1 − ρ) is 0.15 here.
  assertClose(gaps, gaps.map((_, k) => 0.2 * Math.exp(-0.75 * 0.15 * (k - 4))), { rtol: 1e-10 });
  assertClose(offered.map(({ prior }) => prior), gaps, { rtol: 1e-10 });
});

Deno.test("the interval of a standard deviation is that of χ², for few points and for many", () => {
  // The 97.5% and 2.5% points, from tables.
  for (const [freedom, ...points] of [[5, 12.8325, 0.831212], [60, 83.2977, 40.4817]]) {
    const { stdError, interval } = sizeEstimate(3, freedom, {});
    assertClose(interval, points.map((point) => 3 * Math.sqrt(freedom / point)), { rtol: 2e-4 });
    assertClose(stdError, 3 / Math.sqrt(2 * freedom), { rtol: 1e-12 });
  }
});

const T = Array.from({ length: 14 }, (_, i) => 2 * i + 1);
const LOGGED = [2.6, 4.5, 6.6, 8.1, 9.7, 11.5, 13.8, 16.3, 18.9, 20.8, 22.3, 23.4, 25.1, 28.6];
const line = (x) => [1, x];

const CASES = [
  ["autocorrelated", LOGGED, (own) => correlated(own, T)],
  ["combined", T.map((t, i) => 1 + t + (-1) ** i * Math.hypot(0.5, 0.08 * (1 + t))), combined],
];

for (const [noise, observed, covarianceOf] of CASES) {
  const fitted = () => linearFit(line, [[{ x: T, observed, scale: SCALE }]], { noise });

  Deno.test(`${noise} noise reports its estimates in the data's unit, with Wald's intervals`, async () => {
    const { result, setup: { noise: { groups: [group] } } } = await fitted();
    const errors = freedErrors(group);
    Object.values(result.noise.parameters).forEach(({ value, stdError, interval }, k) => {
      const parameter = group.law.parameters[k];
      assertClose(value, group.own[k] / (k === 0 ? SCALE : 1), { rtol: 1e-5 });
      assertClose(stdError, errors[k] * stretchOf(parameter, value), { rtol: 1e-4 });
      assertClose(
        interval.map((end) => freed(parameter, end) - freed(parameter, value)),
        [-1.96 * errors[k], 1.96 * errors[k]],
        { rtol: 1e-4 },
      );
    });
    const { inverse, logDeterminant } = invert(
      covarianceOf(group.own, result.experiments[0].series[0].fitted),
    );
    const misfit = form(inverse, minus(observed, result.experiments[0].series[0].fitted));
    assertClose(
      result.statistics.bic,
      misfit - 14 + logDeterminant + 28 * Math.log(SCALE) + 4 * Math.log(14),
      { atol: 1e-6 },
    );
  });
}

Deno.test("correlated errors give a line the mixture of its generalised regressions", async () => {
  const { x, setup, covariance: { spread } } = await linearFit(line, [[{
    x: T,
    observed: LOGGED,
    scale: SCALE,
  }]], { noise: "autocorrelated" });
  const [{ law, views, own }] = setup.noise.groups, gradient = [1, 9];
  const parts = law.alternatives(views, own).filter(({ prior }) => prior > 0).map((one) => {
    const found = regress(T.map(line), LOGGED, correlated(one.own, T));
    // Under other weights the estimates lie elsewhere, which adds to the error of these.
    const error = form(found.covariance, gradient) + dot(minus(found.values, x), gradient) ** 2;
    return {
      log: Math.log(one.prior) - (found.squares + found.logDeterminant + found.logInformation) / 2,
      variance: error * 14 / 12,
      ofReading: (one.own[0] / SCALE) ** 2 * 14 / 12,
    };
  });
  assertClose(spread.shares, sharesOf(parts.map(({ log }) => log)), { rtol: 1e-4 });
  const [variances, readings] = [0, 1].map(() => new Float64Array(parts.length));
  spread.variances([0, 1], gradient, variances);
  assertClose(variances, parts.map(({ variance }) => variance), { rtol: 1e-4 });
  const [p, q, r, s] = spread.matrix(spread.shares);
  assertClose(form([[p, q], [r, s]], gradient), dot(variances, spread.shares), { rtol: 1e-9 });
  spread.scatter(0, 0).add(9, 10, readings);
  assertClose(readings, parts.map(({ ofReading }) => ofReading), { rtol: 1e-9 });
});

Deno.test("limits that say nothing are counted, but add no degrees of freedom", async () => {
  const censored = T.map((_, i) => i < 2 ? -1 : 0), observed = LOGGED.with(0, 20).with(1, 20);
  const { result } = await linearFit(line, [[{ x: T, observed, censored, scale: SCALE }]]);
  assert.match(result.noise.description, /uses 2 censored values/);
  // Both limits lie so far above the line that they say nothing.
  const { values, covariance, squares } = regress(T.slice(2).map(line), LOGGED.slice(2));
  const { value, stdError } = result.parameters.b;
  assertClose([value, stdError], [values[1], Math.sqrt(covariance[1][1] * squares / 10)], {
    rtol: 1e-6,
  });
  assertClose(result.statistics.bic, 12 * Math.log(SCALE ** 2 * squares / 12) + 3 * Math.log(14), {
    atol: 1e-6,
  });
});

Deno.test("under the common law, the objective is the sum of squares", async () => {
  const { result } = await linearFit(line, [[{ x: T, observed: LOGGED }]], {
    noise: { y1: "common" },
  });
  const { squares } = regress(T.map(line), LOGGED);
  assertClose([result.objective, result.statistics.rmse], [squares, Math.sqrt(squares / 14)], {
    rtol: 1e-9,
  });
});
