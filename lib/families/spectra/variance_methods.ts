/** Three ways to split the residuals of spectra between the device and the species. */
import { addScaled, dot } from "../../numeric/linalg/vectors.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import { residualsOf } from "./describe.ts";
import { BoundedRows, Gram } from "./solver/bounded_rows.ts";
import type { Noise, SpectraSolver } from "./spectra_solver.ts";

/** One experiment in a fit whose variances can be changed. */
export interface VarianceSubject {
  resolution: SpectraSolver;
  /** Its position among the resolution's experiments. */
  e: number;
  /** The mean squared residual without model noise: the most that the device's variance can be. */
  worstCase: number;
}

/** Fits again after a change of variances, and leaves each resolution at the best values. */
export type Refit = () => Promise<void>;

/** A device that explains less than this share of the residuals is taken to explain that much. */
export const MIN_DEVICE_SHARE = 1e-3;
const SETTLED = 1e-5;
const MAX_ROUNDS = 500;

/** The mean squared residual of the last solution. */
export function meanSquare(
  { resolution: { factors, totals }, e }: Omit<VarianceSubject, "worstCase">,
): number {
  const own = factors.panels.filter(({ run }) => run === e);
  // Readings without any noise must still have a variance to be weighed by.
  const squares = Math.max(factors.squares[e], 1e-20 * totals[e]);
  return squares / sum(own.map(({ readings }) => readings.length)) || 1;
}

/**
 * The squares of the pure spectra, wavelength by wavelength. What a baseline can take up of a spectrum
 * never shows in the residuals, so that part is left out.
 */
function squaredSpectra(
  { resolution: { factors: { size, spectra }, layout }, e }: VarianceSubject,
): number[][] {
  const { member, columns, baseline, wavelengths } = layout.places[e], shapes: Float64Array[] = [];
  const remainderOf = (column: number): Float64Array => {
    const values = Float64Array.from(wavelengths, (l) => spectra.values[l * size + column]);
    for (const shape of shapes) addScaled(values, -dot(values, shape) / dot(shape, shape), shape);
    return values;
  };
  for (const column of baseline) shapes.push(remainderOf(column));
  const pure = member.absorbing.map((_, k) => remainderOf(columns[k]));
  return wavelengths.map((_, l) => pure.map((values) => (member.scale * values[l]) ** 2));
}

/** For each species and time, a function of its concentration and the model's. */
function overTimes(
  { resolution: { factors: { size, profiles, model }, layout }, e }: VarianceSubject,
  of: (value: number, modelled: number) => number,
): number[][] {
  const { member: { absorbing, spectra, scale }, columns, first } = layout.places[e];
  return absorbing.map((_, k) =>
    spectra.times.map((_, i) => {
      const at = (first + i) * size + columns[k];
      return of(profiles.values[at] / scale, model[at] / scale);
    })
  );
}

/**
 * The regression of Chen, Biegler and García-Muñoz (2016) on a fit without model noise: each
 * wavelength's mean squared residual is δ² + Σ σₖ² sₖ², with no variance below zero.
 */
export function regressVariances(subject: VarianceSubject, device?: number): Noise {
  const rows = squaredSpectra(subject).map((squares) => [1, ...squares]), size = rows[0].length;
  const residuals = residualsOf(subject.resolution, subject.e);
  const [gram, right, unknowns] = [
    new Gram(size),
    new Float64Array(size),
    new BoundedRows(1, size),
  ];
  rows.forEach((row, l) => {
    const squares = residuals.flatMap((own) => own[l] === null ? [] : own[l] ** 2);
    row.forEach((value, k) => {
      right[k] += value * sum(squares) / squares.length;
      row.forEach((other, j) => gram.matrix[k * size + j] += value * other);
    });
  });
  unknowns.upper.fill(Infinity);
  unknowns.lower[0] = device ?? MIN_DEVICE_SHARE * subject.worstCase;
  unknowns.upper[0] = device ?? Infinity;
  unknowns.solve(0, gram, right);
  return { device: unknowns.values[0], model: Array.from(unknowns.values.subarray(1)) };
}

/**
 * The alternate method of Short et al. (2020): one σ² for all species, such that the device's
 * variance δ² in the fit with that σ² makes up the worst case, ν² = δ² + σ² · mean Σₖ sₖ².
 *
 * A fit depends only on the ratio σ²/δ², so the search is for that, over decades. σ² = 0 is always a
 * root, and is returned if there is no other.
 */
export async function alternateVariances(subject: VarianceSubject, refit: Refit): Promise<Noise> {
  const { resolution, e, worstCase } = subject, { model } = resolution.noise[e];
  const strength = (): number => {
    const squares = squaredSpectra(subject);
    return sum(squares.map(sum)) / squares.length;
  };
  let found: Noise = resolution.noise[e];
  const excessAt = async (ratio: number): Promise<number> => {
    const noiseFor = (device: number): Noise => ({
      device,
      model: model.map(() => ratio * device),
    });
    resolution.setNoise(e, noiseFor(found.device));
    await refit();
    found = noiseFor(meanSquare(subject));
    return (worstCase - found.device) / (found.model[0] * strength()) - 1;
  };
  const none = { device: worstCase, model: model.map(() => 0) };
  let a = -Math.log(strength());
  if (!Number.isFinite(a)) return none;
  let fa = await excessAt(Math.exp(a)), [b, fb] = [a, fa];
  for (let round = 0; fa * fb > 0; round++) {
    if (round === 16) return fb < 0 ? none : found;
    [a, fa] = [b, fb];
    fb = await excessAt(Math.exp(b += 1.5 * Math.sign(fb)));
  }
  // Regula falsi with the Illinois rule.
  for (let round = 0; round < 30 && Math.abs(fb) > SETTLED; round++) {
    const next = b - fb * (b - a) / (fb - fa), value = await excessAt(Math.exp(next));
    [a, fa] = value * fb < 0 ? [b, fb] : [a, fa / 2];
    [b, fb] = [next, value];
  }
  return found;
}

/** The square of the largest concentration, which gives variances their scale. */
export function largestSquare(subject: VarianceSubject): number {
  return extent(overTimes(subject, (_, modelled) => modelled ** 2).flat())[1] || 1;
}

/**
 * Direct sigmas: for given device variances, minimises ‖D − CSᵀ‖²/(2δ²) + (n/2) Σₖ ln(vₖ + floor),
 * where vₖ is the mean of (cₖ − zₖ)². Each fit with σₖ² = vₖ + floor lowers that objective. It
 * always has a minimum near the floor, so the rounds come from above to find any that the data hold.
 */
export async function directVariances(
  subjects: (VarianceSubject & { device: number; floor: number })[],
  refit: Refit,
): Promise<{ noises: Noise[]; objective: number; settled: boolean }> {
  let strays = subjects.map((one) =>
    one.resolution.noise[one.e].model.map(() => 0.01 * largestSquare(one))
  );
  let settled = false;
  for (let round = 0; round < MAX_ROUNDS && !settled; round++) {
    const before = strays;
    subjects.forEach(({ resolution, e, device, floor }, s) =>
      resolution.setNoise(e, { device, model: before[s].map((value) => value + floor) })
    );
    await refit();
    strays = subjects.map((subject) =>
      overTimes(subject, (value, modelled) => (value - modelled) ** 2)
        .map((squares) => sum(squares) / squares.length)
    );
    settled = strays.every((own, s) =>
      own.every((v, k) => Math.abs(v - before[s][k]) <= 10 * SETTLED * v + 1e-9 * subjects[s].floor)
    );
  }
  const objective = sum(subjects.map(({ resolution: { factors, layout }, e, device, floor }, s) => {
    const { length } = layout.places[e].member.spectra.times;
    return (factors.squares[e] / device + length * sum(strays[s].map((v) => Math.log(v + floor)))) /
      2;
  }));
  return {
    noises: subjects.map(({ device }, s) => ({ device, model: strays[s] })),
    objective,
    settled,
  };
}
