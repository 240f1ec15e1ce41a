import { TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** The share that has diffused out of a sphere at the Fourier number F. */
function released(F: number): number {
  // The series converges slowly for small F, where the short-time form is exact to rounding.
  if (F < 0.03) return 6 * Math.sqrt(F / Math.PI) - 3 * F;
  let left = 0;
  for (let n = 12; n >= 1; n--) left += Math.exp(-n * n * Math.PI ** 2 * F) / (n * n);
  return 1 - 6 / Math.PI ** 2 * left;
}

/** Diffusion out of spheres (the hot-ball model), with the diffusivity `D`. */
export function crank(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "crank",
    title: "Crank",
    assumes: "Diffusion inside equal spheres alone sets the rate",
    equations: ["E = mT·(1 − (6/π²)·Σ exp(−n²·π²·D·t/R²)/n²), R = dp/2", TOTAL_EQUATION],
    needs: [...TOTAL, "particleDiameter"],
    parameters: [{
      name: "D",
      label: "diffusivity in the particles",
      unit: "m²/s",
      defaults({ bed, first, last, recovery }) {
        const area = (bed.particleDiameter / 2) ** 2;
        const start = 0.1 * recovery ** 2 * area / last;
        return {
          min: 0,
          max: 10 * area / first,
          start,
          range: [start / 30, area / first],
          log: true,
        };
      },
    }],
    extract(bed, values, times, out) {
      const total = totalOf(bed), rate = values[0] / (bed.particleDiameter / 2) ** 2;
      for (let i = 0; i < times.length; i++) out[i] = total * released(rate * times[i]);
    },
  });
}
