/** Cumulative noise for a linear model, against its definition in dense matrices. */
import assert from "node:assert/strict";
import { Likelihood } from "../../lib/fit/bayes/likelihood.ts";
import { equalizeCurves } from "../../lib/fit/noise/cumulative/curve_sizes.ts";
import { CARRIED, shapesFor } from "../../lib/fit/noise/cumulative/shapes.ts";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { jStat } from "../../lib/numeric/stats/statistics.ts";
import { assertClose } from "../testing.ts";
import {
  dot,
  form,
  invert,
  linearFit,
  minus,
  product,
  regress,
  sharesOf,
  slopesOf,
  square,
  sum,
  transpose,
} from "./dense.ts";

const basis = (x) => [x, -x * x / 10];
/** A flask is filled every two minutes. The second run was not weighed after the third and sixth. */
const FIRST = { x: [2, 4, 6, 8, 10, 12, 14], observed: [5.9, 10.3, 14.9, 17.7, 20.6, 21.5, 22.9] };
const SECOND = { x: [2, 4, 8, 10, 14], observed: [5.3, 10.4, 16.8, 19.7, 21.2] };
const cumulative = { noise: "cumulative" };

/** The covariance of one run's totals, over σ². */
function runCovariance(x, values, { level, effect, between }) {
  const carried = CARRIED[level];
  const within = square(
    x.length,
    (i, j) => (1 - carried) * +(i === j) + carried * Math.min(x[i], x[j]) / 2,
  );
  if (effect === 0) return within;
  const z = x.map((at) => effect === 1 ? [dot(basis(at), values)] : basis(at));
  const k = product(z, regress(z, x, within).covariance, transpose(z));
  return square(x.length, (i, j) => within[i][j] + between * k[i][j]);
}

/** Each shape with its share, its σ² and the sandwich covariance of least squares under it. */
function mixtureOf(runs) {
  const points = runs.flatMap(({ x }, r) => x.map((_, i) => [r, i])), n = points.length;
  const design = runs.flatMap(({ x }) => x.map(basis)), y = runs.flatMap((run) => run.observed);
  const plain = regress(design, y), hat = product(plain.covariance, transpose(design));
  const all = shapesFor(runs.length > 1).map((shape) => {
    const own = runs.map(({ x }) => runCovariance(x, plain.values, shape));
    const v = square(n, (a, b) => {
      const [[r, i], [s, j]] = [points[a], points[b]];
      return r === s ? own[r][i][j] : 0;
    });
    const { squares, logDeterminant, logInformation } = regress(design, y, v);
    return {
      ...shape,
      v,
      variance: squares / (n - 2),
      sandwich: product(hat, v, transpose(hat)),
      restricted: -(logDeterminant + logInformation + (n - 2) * Math.log(squares)) / 2,
      likelihood: Math.exp(-(n * (Math.log(2 * Math.PI * squares / n) + 1) + logDeterminant) / 2),
    };
  });
  const shares = sharesOf(all.map(({ prior, restricted }) => Math.log(prior) + restricted));
  const shapes = all.map((shape, k) => ({ ...shape, share: shares[k] }));
  // The method drops shapes with a share below 2e-5.
  const kept = shapes.filter(({ share }) => share > 2e-5);
  const total = sum(kept.map(({ share }) => share));
  const mean = (of) => sum(kept.map((shape) => shape.share * of(shape))) / total;
  /** The chance that a quantity with this variance under each shape lies within ± `half`. */
  const coverage = (half, varianceOf) =>
    mean((shape) => 2 * jStat.studentt.cdf(half / Math.sqrt(varianceOf(shape)), n - 2) - 1);
  return { shapes, plain, mean, coverage, n };
}

Deno.test("the prior weights of the shapes sum to 1", () => {
  for (const replicated of [false, true]) {
    assertClose(sum(shapesFor(replicated).map(({ prior }) => prior)), 1, { rtol: 1e-12 });
  }
});

for (const [name, runs] of [["one run", [FIRST]], ["two runs", [FIRST, SECOND]]]) {
  const { shapes, plain, mean, coverage, n } = mixtureOf(runs);
  // The engine works in another unit than the data's, which must not show.
  const fitted = () => linearFit(basis, [runs.map((run) => ({ ...run, scale: 4 }))], cumulative);
  const along = (gradient) => ({ variance, sandwich }) => variance * form(sandwich, gradient);

  Deno.test(`${name} of totals: intervals and bands hold 95% of the mixture`, async () => {
    const { result: { parameters: { a, b }, experiments } } = await fitted();
    assertClose([a.value, b.value], plain.values, { rtol: 1e-7 });
    for (const [{ value, interval, stdError }, gradient] of [[a, [1, 0]], [b, [0, 1]]]) {
      assertClose(coverage(interval[1] - value, along(gradient)), 0.95, { atol: 3e-4 });
      assertClose(coverage(stdError, along(gradient)), 0.6827, { atol: 1e-3 });
    }
    const { x, fitted: curve, band, predictionBand } = experiments[0].curves[0];
    for (const i of [0, 20, 47, 95, 120]) {
      const ofCurve = along(basis(x[i])), flask = Math.min(Math.floor(x[i] / 2), 6);
      assertClose(coverage(band.high[i] - curve[i], ofCurve), 0.95, { atol: 3e-4 });
      // Between two weighings, the variance of a new total is interpolated.
      const ofReading = ({ v, variance }) => {
        const [before, after] = [flask - 1, flask].map((k) => v[k][k]);
        return variance * (before + (x[i] / 2 - flask) * (after - before));
      };
      assertClose(
        coverage(curve[i] - predictionBand.low[i], (shape) => ofCurve(shape) + ofReading(shape)),
        0.95,
        { atol: 3e-4 },
      );
    }
  });

  Deno.test(`${name} of totals: the noise's estimates and the likelihood average the shapes`, async () => {
    const { result: { noise: { parameters: { sd, carried } }, statistics } } = await fitted();
    const log = mean(({ variance }) => Math.log(variance));
    const doubt = mean(({ variance }) => (Math.log(variance) - log) ** 2);
    // The variance of ln σ² is 2 / ν within a shape, and that between the shapes adds to it.
    const error = Math.exp(log / 2) * Math.sqrt(2 / (n - 2) + doubt) / 2;
    assertClose([sd.value, sd.stdError], [Math.exp(log / 2), error], { rtol: 1e-6 });
    const share = mean(({ level }) => CARRIED[level]);
    const spread = Math.sqrt(mean(({ level }) => CARRIED[level] ** 2) - share ** 2);
    assertClose([carried.value, carried.stdError], [share, spread], { rtol: 1e-6 });
    const negLog = -Math.log(sum(shapes.map(({ prior, likelihood }) => prior * likelihood)));
    assertClose(statistics.negLogLikelihood, negLog, { atol: 1e-6 });
    assertClose(
      statistics.bic,
      2 * negLog + n * Math.log(16 / (2 * Math.PI * Math.E)) + 3 * Math.log(n),
      { atol: 1e-5 },
    );
  });

  Deno.test(`${name} of totals: the spread's matrix is the mean of the sandwiches`, async () => {
    const { covariance: { spread } } = await fitted();
    const expected = square(2, (i, j) => mean((one) => one.variance * one.sandwich[i][j]));
    assertClose(spread.matrix(spread.shares), expected.flat(), { rtol: 1e-6 });
  });

  Deno.test(`${name} of totals: resampled data scatter as the mixture says`, async () => {
    const { setup, covariance } = await fitted(), [{ observed }] = setup.seriesTerms;
    const curve = minus(observed, plain.residuals), resample = covariance.spread.sampler();
    const random = createRandom(5), count = 6000;
    const draws = Array.from({ length: count }, () => (resample(random), minus(observed, curve)));
    const unit = (i) => curve.map((_, j) => +(i === j));
    for (const contrast of [unit(0), unit(n - 1), minus(unit(n - 1), unit(n - 2))]) {
      const sizes = draws.map((draw) => Math.abs(dot(draw, contrast))).sort((a, b) => a - b);
      for (const share of [0.5, 0.9]) {
        assertClose(
          coverage(sizes[share * count], ({ v, variance }) => variance * form(v, contrast)),
          share,
          { atol: 4 * Math.sqrt(share * (1 - share) / count) },
        );
      }
    }
  });

  Deno.test(`${name} of totals: the posterior's likelihood is normal with the fit's intervals`, async () => {
    const optimum = await fitted(), likelihood = new Likelihood(optimum);
    const { parameters: { a, b }, correlation, noise } = optimum.result;
    const t = jStat.studentt.inv(0.975, n - 2), sd = noise.parameters.sd.value;
    const errors = [a, b].map(({ value, interval }) => (interval[1] - value) / t);
    const { inverse } = invert(
      square(2, (i, j) => correlation.matrix[i][j] * errors[i] * errors[j]),
    );
    const expected = ([p, q, sigma]) =>
      -n * Math.log(sigma) -
      (sd / sigma) ** 2 * (n - 2 + form(inverse, minus([p, q], plain.values))) / 2;
    const point = [1.03 * a.value, 0.98 * b.value, 1.3 * sd], gradient = new Float64Array(3);
    assertClose(likelihood.evaluate(Float64Array.from(point), gradient), expected(point), {
      rtol: 1e-5,
    });
    assertClose(gradient, slopesOf(expected, point), { rtol: 1e-4 });
    const y = runs.flatMap(({ observed }) => observed), [{ scale, start }] = likelihood.levels;
    assertClose([scale, start], [Math.sqrt(dot(y, y) / n), sd], { rtol: 1e-9 });
  });
}

Deno.test("under a prior, the variances of totals and their matrix agree", async () => {
  const { covariance: { spread } } = await linearFit(basis, [[FIRST, SECOND]], {
    ...cumulative,
    priors: { b: "normal(1, 0.02)" },
  });
  const gradient = [2, -3], variances = new Float64Array(spread.shares.length);
  spread.variances([0, 1], gradient, variances);
  const [p, q, r, s] = spread.matrix(spread.shares);
  assertClose(form([[p, q], [r, s]], gradient), dot(variances, spread.shares), { rtol: 1e-9 });
});

Deno.test("a prior far tighter than the totals gives its own variance", async () => {
  const { covariance: { spread } } = await linearFit(basis, [[FIRST, SECOND]], {
    ...cumulative,
    priors: { b: "normal(1, 0.0001)" },
  });
  assertClose(spread.matrix(spread.shares)[3], 1e-8, { rtol: 1e-3 });
});

/** A run of eight flasks with one unknown, whose residuals are `size` times the same pattern. */
function runOfSize(size, curve) {
  const x = Float64Array.of(1, 2, 3, 4, 5, 6, 7, 8);
  const residuals = Float64Array.of(1, -2, 0.5, 1.5, -1, 0.3, -0.8, 0.6).map((r) => size * r);
  const [slope, pull, fitted] = [x.slice(), x.slice(), x.slice()];
  const flasks = [...x].fill(1);
  return { curve, flasks, size: 1, slopes: [slope], pulls: [pull], fitted, residuals };
}

Deno.test("the sizes of curves are drawn together as far as chance explains their differences", () => {
  const sizes = [1, 3, 9], runs = sizes.map(runOfSize);
  // The ln σ² lie ln 9 apart. Each has 7 degrees of freedom, and by chance a variance of 2 / 6.
  const trust = 1 - (1 / 3) / Math.log(9) ** 2;
  const { parameters, doubt } = equalizeCurves(runs);
  assertClose([parameters, doubt], [2 * trust, trust / 3 * 2 / 3], { rtol: 1e-9 });
  assertClose(runs.map(({ size }) => size), sizes.map((size) => (size / 3) ** trust), {
    rtol: 1e-9,
  });
  runs.forEach(({ size, residuals, slopes, pulls, fitted }, c) =>
    assertClose(
      [size * residuals[0], size * slopes[0][0], size * fitted[0], pulls[0][0] / size],
      [sizes[c], 1, 1, 1],
      { rtol: 1e-12 },
    )
  );
  const alike = [1, 1.1, 0.9].map(runOfSize);
  assert.deepEqual(equalizeCurves(alike), { parameters: 0, doubt: 0 });
  assert.deepEqual(alike.map(({ size }) => size), [1, 1, 1]);
});

Deno.test("what a run's own parameters could explain does not count as its noise", () => {
  const [plain, tilted] = [0, 5].map((tilt) => {
    const runs = [1, 3, 9].map(runOfSize);
    runs[0].residuals = runs[0].residuals.map((r, i) => r + tilt * runs[0].slopes[0][i]);
    equalizeCurves(runs);
    return runs.map(({ size }) => size);
  });
  assertClose(tilted, plain, { rtol: 1e-9 });
});

Deno.test("an outlier's size does not matter to totals under the robust loss", async () => {
  const errorsAt = async (outlier) => {
    const first = { ...FIRST, observed: FIRST.observed.with(3, outlier), scale: 4 };
    const { result } = await linearFit(basis, [[first, { ...SECOND, scale: 4 }]], {
      ...cumulative,
      loss: "robust",
    });
    return [result.parameters.a.value, result.noise.parameters.sd.value];
  };
  assertClose(await errorsAt(60), await errorsAt(30), { rtol: 2e-3 });
});

Deno.test("a curve a thousand times as large has errors to match, at the cost of a parameter", async () => {
  const alone = await linearFit(basis, [[FIRST]], cumulative);
  const large = { ...FIRST, observed: FIRST.observed.map((y) => 1000 * y) };
  const { result } = await linearFit(basis, [[FIRST], [large]], {
    ...cumulative,
    parameters: { a: { shared: false }, b: { shared: false } },
  });
  const [small, big] = result.experiments.map(({ parameters }) => parameters.a.stdError);
  // The sizes differ far beyond chance, so they are hardly drawn together.
  const trust = 1 - (2 / 4) / (Math.log(1e6) ** 2 / 2);
  assertClose(big / small, 1000 ** trust, { rtol: 1e-5 });
  assertClose(result.statistics.parameters, 4 + 1 + trust, { rtol: 1e-6 });
  assertClose(result.experiments[0].parameters.a.value, alone.result.parameters.a.value, {
    rtol: 1e-6,
  });
});

Deno.test("curves are sized under the share carried forward that suits them all best", () => {
  const x = [1, 2, 3, 4, 5, 6, 7, 8], drifting = [1, 2.2, 2.9, 2.5, 1.2, -0.3, -1.6, -2];
  const chosen = [drifting, [1, -2, 0.5, 1.5, -1, 0.3, -0.8, 0.6]].map((pattern) => {
    const patterns = [pattern, pattern.toReversed().map((r) => 20 * r)];
    const tried = CARRIED.map((_, level) => {
      const v = runCovariance(x.map((at) => 2 * at), [], { level, effect: 0 });
      const fits = patterns.map((own) => regress(x.map((at) => [at]), own, v));
      const logs = fits.map(({ squares }) => Math.log(squares));
      return { level, logs, deviance: 7 * sum(logs) + 2 * fits[0].logDeterminant * 7 / 8 };
    });
    const { level, logs } = tried.reduce((a, b) => b.deviance < a.deviance ? b : a);
    const gap = logs[1] - logs[0], trust = 1 - (1 / 3) / (gap ** 2 / 2);
    const runs = patterns.map((own, c) => ({
      ...runOfSize(1, c),
      residuals: Float64Array.from(own),
    }));
    equalizeCurves(runs);
    assertClose(runs[1].size / runs[0].size, Math.exp(trust * gap / 2), { rtol: 1e-9 });
    return CARRIED[level];
  });
  assert.deepEqual(chosen, [1, 0]);
});
