/** What to know before trusting a fit of spectra. */
import type { Warning } from "../../base/report.ts";
import { formatNumber, listOf, quote } from "../../base/text.ts";
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { dot } from "../../numeric/linalg/vectors.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { columnOf } from "./layout.ts";
import { eachBound, UNWANTED } from "./member.ts";
import { addProduct, Gram } from "./solver/bounded_rows.ts";
import { kernelsFor } from "./solver/kernels.ts";
import { isDrifting, type SpectraSolver } from "./spectra_solver.ts";

/** Profiles depend on each other if less than this share of one's squared norm is its own. */
const ALIKE = 1e-9;
/** Residuals below this share of the readings are rounding, and have no pattern worth a warning. */
const EXACT = 1e-6;

/** The columns whose unknown spectra can be traded for each other, judged by the model's course. */
function dependentColumns({ factors, layout }: SpectraSolver): number[] {
  const { size, model, panels, spectra: { lower, upper } } = factors;
  const gram = new Float64Array(size * size), tied = new Set<number>();
  for (const { rows } of panels) kernelsFor(size).addCross(model, model, rows, gram, 1);
  const drifts = layout.places.filter(isDrifting).map(({ columns }) => columns.at(-1));
  const active = layout.names.map((_, k) =>
    !drifts.includes(k) && lower.some((value, at) => at % size === k && value < upper[at])
  );
  for (const direction of pseudoInverse(gram, active, ALIKE).flat) {
    direction.forEach((value, k) => Math.abs(value) > 1e-3 && tied.add(k));
  }
  return [...tied].sort((a, b) => a - b);
}

function uniquenessWarnings(resolution: SpectraSolver): Warning[] {
  const { names, places } = resolution.layout, code = "spectra-not-unique";
  const tied = dependentColumns(resolution).map((k) => names[k]);
  const species = listOf(tied.filter((name) => name !== UNWANTED).map(quote));
  const messages = [];
  if (tied.includes(UNWANTED)) {
    messages.push(
      `A sum of ${species} is constant, so a constant contribution cannot be told from their ` +
        "spectra, which include it. The rate constants are not affected. To separate it, add an " +
        "experiment with other initial concentrations, or give a known spectrum.",
    );
  } else if (tied.length > 0) {
    messages.push(
      tied.length === 1
        ? `${species} is never present, so its spectrum is not determined. List it as non-absorbing.`
        : `The concentrations of ${species} depend linearly on each other, so their spectra are ` +
          "one choice among many that fit equally well. The rate constants are not affected. " +
          "Give a known spectrum, list a species as non-absorbing, or add an experiment with " +
          "other initial concentrations.",
    );
  }
  if (places.every(isDrifting)) {
    messages.push(
      "Any part of a varying contribution that follows the species can be counted with their " +
        "spectra instead. The rate constants are not affected, but the pure spectra and the " +
        "contribution are one choice among many.",
    );
  }
  return messages.map((message) => ({ code, message }));
}

/** Whether a known spectrum would fit far better at another scale, with the unknown ones adapted. */
function scaleWarnings({ factors, layout }: SpectraSolver, variance: number): Warning[] {
  const { size, grams, cost, spectra: { count, values, lower, upper, gradient, free } } = factors;
  const known = new Set(layout.places.flatMap(({ member }) => [...member.known.keys()]));
  return [...known].flatMap((name) => {
    const k = layout.names.indexOf(name);
    let [slope, curvature] = [0, 0];
    for (let l = 0, at = k; l < count; l++, at += size) {
      if (lower[at] < upper[at]) continue;
      const inverse = grams[l].inverse(free[l] | 1 << k)[k * size + k];
      slope += gradient[at] * values[at];
      if (inverse > 0) curvature += values[at] ** 2 / inverse;
    }
    const gain = slope * slope / curvature, scale = 1 - slope / curvature;
    if (!(curvature > 0 && gain > 50 * variance && gain > 0.2 * cost)) return [];
    const message =
      `The known spectrum of ${quote(name)} is too ${scale < 1 ? "strong" : "weak"} ` +
      "for the readings, which distorts the constants. Check that it is per unit of the model's " +
      'concentration and for this cell\'s path length, or set "scale" to "fit".';
    return [{ code: "known-scale", message }];
  });
}

/** Noise alone gains about one variance for each value that a bound holds. */
export function boundWarnings({ factors, layout }: SpectraSolver, variance: number): Warning[] {
  const { values, lower, upper } = factors.spectra;
  const held = sum(
    values.map((value, at) =>
      Number(lower[at] < upper[at] && (value <= lower[at] || value >= upper[at]))
    ),
  );
  const gain = held > 0 ? factors.gainWithoutBounds() : 0;
  if (!(gain > (10 * held + 50) * variance && gain > 0.05 * factors.cost)) return [];
  const drift = layout.places.some(({ member }) => member.experiment.parts.unwanted)
    ? ` For a baseline that sinks, do so for the species ${quote(UNWANTED)} alone.`
    : "";
  const message = `The bounds on the pure spectra hold the fit back: without them the objective ` +
    `would be ${formatNumber(100 * gain / factors.cost, 2)}% lower. If these are difference or ` +
    "derivative spectra, or the baseline is below zero, set the min of the spectra's bounds to " +
    `minus infinity.${drift} Otherwise the model may lack a step.`;
  return [{ code: "spectra-at-bound", message }];
}

/**
 * How many times more of the residuals has the shape of the pure spectra than independent noise
 * would give. That part is what moves the constants, so the ratio is that of their variances.
 */
function excessAlongSpectra({ factors, layout }: SpectraSolver): number {
  const { size, panels, spectra: { values }, dataSlope } = factors;
  const image = new Float64Array(size);
  let [along, directions, readings] = [0, 0, 0];
  for (const { run, rows, wavelengths, columns } of panels) {
    const fitted = layout.places[run].baseline.length;
    const gram = new Gram(size);
    kernelsFor(size).addCross(values, values, wavelengths, gram.matrix, 1);
    const inverse = gram.inverse(sum(columns.map((k) => 2 ** k)));
    for (const i of rows) {
      addProduct(size, inverse, dataSlope, i * size, image.fill(0), 0);
      along += dot(image, dataSlope.subarray(i * size, (i + 1) * size)) / factors.weights[run];
    }
    directions += rows.length * (columns.filter((k) => inverse[k * size + k] > 0).length - fitted);
    readings += rows.length * (wavelengths.length - fitted);
  }
  if (directions < 20 || readings < 2 * directions) return 1;
  return (along / directions) / ((factors.cost - along) / (readings - directions));
}

/** The correlation of each residual with that at the next time, if chance does not explain it. */
function persistence({ factors }: SpectraSolver): number {
  const { size, panels, profiles, spectra, weights } = factors;
  const unused = new Float64Array(profiles.values.length);
  let [products, squares, pairs] = [0, 0, 0];
  for (const panel of panels) {
    const { rows, run } = panel, last = new Float64Array(panel.wavelengths.length);
    squares += weights[run] *
      panel.compare(size, profiles.values, spectra.values, 1, unused, (n, residuals) => {
        if (rows[n] === rows[n - 1] + 1) {
          products += weights[run] * dot(last, residuals);
          pairs += last.length;
        }
        last.set(residuals);
      });
  }
  const readings = sum(panels.map(({ readings }) => readings.length));
  const correlation = (products / pairs) / (squares / readings);
  return correlation * Math.sqrt(pairs) > 4 ? Math.min(correlation, 1) : 0;
}

function noiseWarnings(resolution: SpectraSolver): Warning[] {
  const correlation = persistence(resolution);
  if (correlation > 0.15) {
    const message = `The residuals drift in time instead of scattering (neighbours correlate at ` +
      `${correlation.toFixed(2)}), so the constants may be off by far more than their intervals. ` +
      'Look at the map of the residuals. The model may lack a step or an "unwanted" contribution, ' +
      "or the readings may not be in proportion to concentration, as transmittance is not.";
    return [{ code: "correlated-residuals", message }];
  }
  if (resolution.layout.places.some(({ member }) => member.experiment.variances)) return [];
  const excess = excessAlongSpectra(resolution);
  if (!(excess > 2.5)) return [];
  const message = "The residuals have the shape of the pure spectra, as they do when the " +
    "concentrations stray from the model. The intervals assume independent noise: read them as " +
    `about ${formatNumber(Math.sqrt(excess), 2)} times too narrow. Look at the map of the ` +
    'residuals; if it shows no trend, set "variances" to "chen" to allow for this.';
  return [{ code: "correlated-residuals", message }];
}

/** Bounds cannot move a concentration that has no model variance, so they are only checked. */
function courseWarnings(
  { layout, factors: { size, profiles }, lower, upper, scales }: SpectraSolver,
): Warning[] {
  return layout.places.flatMap((place, e) => {
    const { member, first } = place, { times } = member.spectra, found: Warning[] = [];
    eachBound(member, "concentrationBounds", times, (name, i) => {
      const at = (first + i) * size + columnOf(place, name),
        value = profiles.values[at] / scales[e];
      if (found.length > 0 || !(value > upper[at] || (value < lower[at] && lower[at] !== 0))) {
        return;
      }
      const message = `${quote(name)} of ${member.run.title} is ${formatNumber(value)} at time ` +
        `${formatNumber(times[i])}, outside its bounds. They hold only a species that has a ` +
        "model variance; bound the parameters instead.";
      found.push({ code: "concentration-bounds", message });
    });
    return found;
  });
}

/** The warnings about the last solution. */
export function reviewSpectra(resolution: SpectraSolver, eliminated: number): Warning[] {
  const { factors: { cost, squares }, totals } = resolution;
  const freedom = resolution.readings - eliminated;
  const noisy = freedom > 0 && sum(squares) > EXACT ** 2 * sum(totals);
  const scale = noisy ? scaleWarnings(resolution, cost / freedom) : [];
  return [
    ...uniquenessWarnings(resolution),
    ...scale,
    ...noisy && scale.length === 0
      ? [...boundWarnings(resolution, cost / freedom), ...noiseWarnings(resolution)]
      : [],
    ...courseWarnings(resolution),
  ];
}
