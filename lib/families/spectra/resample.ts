import { dot } from "../../numeric/linalg/vectors.ts";
import { normalSampler, type Random } from "../../numeric/sampling/random.ts";
import { BASELINE } from "./layout.ts";
import { addProduct } from "./solver/bounded_rows.ts";
import { Panel } from "./solver/panel.ts";
import type { SpectraSolver } from "./spectra_solver.ts";

/** A spectrum that the fit meets almost exactly says little of its noise, however it is scaled. */
const MAX_LEVERAGE = 0.9;

/**
 * Readings like those of the last solution, with fresh noise. Known variances are drawn from.
 * Without them each spectrum's residuals are kept whole and given a random sign (a wild bootstrap),
 * so that noise which neighbouring wavelengths share still counts.
 */
export function resampled(resolution: SpectraSolver, weighted: boolean, random: Random): Panel[] {
  const { size, panels, profiles, spectra, model, stiffness, grams } = resolution.factors;
  // The columns of a baseline come last, and are no part of what each wavelength is fitted by.
  const count = resolution.layout.names.filter((name) => name !== BASELINE).length;
  const normal = normalSampler(random), unused = new Float64Array(model.length);
  const drawn = profiles.values.map((value, at) =>
    stiffness[at] > 0 ? model[at] + normal() / Math.sqrt(stiffness[at]) : value
  );
  return panels.map((panel) => {
    const { run, rows, wavelengths, columns } = panel, width = wavelengths.length;
    const readings = panel.readings.slice(), device = Math.sqrt(resolution.noise[run].device);
    const inverse = grams[wavelengths[0]].inverse(2 ** count - 1), image = new Float64Array(size);
    panel.compare(size, drawn, spectra.values, 1, unused, (n, residuals) => {
      const profile = drawn.subarray(rows[n] * size, (rows[n] + 1) * size);
      addProduct(size, inverse, profile, 0, image.fill(0), 0);
      const leverage = Math.min(dot(profile, image), MAX_LEVERAGE);
      const factor = (random() < 0.5 ? -1 : 1) / Math.sqrt(1 - leverage);
      for (let l = 0; l < width; l++) {
        const noise = weighted ? device * normal() : factor * residuals[l];
        readings[n * width + l] += noise - residuals[l];
      }
    });
    return new Panel(run, rows, wavelengths, columns, readings);
  });
}
