/** One small fit for each family, under every loss and noise that the first release accepted. */
import {
  experiment,
  extractionCurve,
  fit,
  formula,
  loadStudy,
  reactionModel,
  runStudy,
} from "../../mod.ts";

const TIMES = [1, 2, 3, 5, 7, 10, 13, 16, 20, 25, 30, 40];
/** A fixed stand-in for noise, with one outlier. */
const WOBBLE = [0.4, -1.1, 0.7, 0.2, -0.6, 4.5, -0.3, 0.9, -1.4, 0.1, 0.8, -0.5];

const wobble = (i, shift) => WOBBLE[(i + shift) % WOBBLE.length];

function decayFit(options, variances) {
  const rows = TIMES.map((t, i) => {
    const y = 8 * Math.exp(-0.07 * t);
    return [t, y * (1 + 0.02 * wobble(i, 0)), y * (1 + 0.06 * wobble(i, 5))];
  });
  const data = experiment({ data: { columns: ["x", "y1", "y2"], rows }, variances });
  const parameters = { a: { start: 5 }, k: { start: 0.1, min: 0 } };
  return fit(formula("a * exp(-k * x)"), data, { parameters, ...options });
}

function chainFit(options, variances) {
  const rows = TIMES.map((t, i) => [
    t,
    10 * Math.exp(-0.08 * t) + 0.05 * wobble(i, 0),
    10 * 0.08 / (0.03 - 0.08) * (Math.exp(-0.08 * t) - Math.exp(-0.03 * t)) + 0.15 * wobble(i, 3),
  ]);
  const data = experiment({ data: { columns: ["t", "A", "B"], rows }, variances });
  const model = reactionModel("k1, A --> B\nk2, B --> C", { initial: { A: 10, B: 0, C: 0 } });
  const parameters = { k1: { start: 0.1, max: 5 }, k2: { start: 0.01, max: 5 } };
  return fit(model, data, { parameters, ...options });
}

const studyFit = (file) => async (options) => await runStudy(await loadStudy(file), options);

/** The first release counted the row (0, 0) as a measurement, so its numbers are those without it. */
async function mateusFit(options) {
  const { model, experiments: [curve] } = await loadStudy("fixtures/mateus.toml");
  const { data: { columns, rows }, ...conditions } = curve.toSpec();
  return fit(
    model,
    extractionCurve({ ...conditions, data: { columns, rows: rows.slice(1) } }),
    options,
  );
}

const FAMILIES = {
  extraction: mateusFit,
  formula: decayFit,
  reaction: chainFit,
};

/** The fits by name, each as a function that makes it. */
export const RECORDED_CASES = {
  "spectra absolute common": () => studyFit("fixtures/spectra.toml")({ noise: "common" }),
};

for (const [family, fitWith] of Object.entries(FAMILIES)) {
  for (const loss of ["absolute", "relative", "robust"]) {
    for (const noise of ["common", "series"]) {
      RECORDED_CASES[`${family} ${loss} ${noise}`] = () => fitWith({ loss, noise });
    }
    for (const intervals of family === "formula" ? ["profile", "bootstrap"] : []) {
      RECORDED_CASES[`${family} ${loss} ${intervals}`] = () =>
        fitWith({ loss, noise: "common", intervals, resamples: 200 });
    }
    if (family === "extraction" || loss === "relative") continue;
    RECORDED_CASES[`${family} ${loss} variances`] = () => fitWith({ loss, noise: "common" }, 0.01);
  }
}

/** The numbers of a result that are recorded. */
export function numbersOf({ objective, statistics, parameters, derived, experiments }) {
  const estimates = Object.entries({ ...parameters, ...derived })
    .filter(([, { interval }]) => interval)
    .map(([name, { value, stdError, interval }]) => [name, [value, stdError, ...interval]]);
  const { points, degreesOfFreedom, rmse, r2, aicc, bic } = statistics;
  const [curve] = experiments[0].curves;
  const bands = curve?.predictionBand && [curve.band.high[60], curve.predictionBand.high[60]];
  return {
    ...Object.fromEntries(estimates),
    fit: [objective, points, degreesOfFreedom, rmse, r2, aicc, bic],
    ...bands && { bands },
  };
}
