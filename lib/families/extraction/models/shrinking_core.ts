import { TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** The depth u = 1 − s that has been leached at a reduced time: u²/2 − u³/3 + u/Tm = τ. */
function leachedDepth(tau: number, Tm: number): number {
  if (tau === 0) return 0;
  if (tau >= 1 / 6 + 1 / Tm) return 1;
  // Without the cubic term the root is too small, so Newton's method starts inside the bracket.
  let low = 0, high = 1, u = Math.min(2 * tau / (1 / Tm + Math.sqrt(1 / (Tm * Tm) + 2 * tau)), 1);
  for (let iteration = 0; iteration < 100; iteration++) {
    const excess = u * (u * (0.5 - u / 3) + 1 / Tm) - tau;
    const step = excess / (u * (1 - u) + 1 / Tm);
    if (!(Math.abs(step) > 1e-9 * u)) return u - step;
    if (excess > 0) high = u;
    else low = u;
    u = u - step > low && u - step < high ? u - step : (low + high) / 2;
  }
  return u;
}

/** The shrinking core in pseudo-steady state, with the parameters `Tm` and `tauG`. */
export function shrinkingCore(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "shrinking-core",
    title: "Shrinking core",
    assumes: "A core of solute shrinks inside each spherical particle",
    equations: [
      "E = mT·(1 − s³), where (s³ − 1)/3 − (s² − 1)/2 − (s − 1)/Tm = t/tauG",
      TOTAL_EQUATION,
    ],
    needs: TOTAL,
    parameters: [
      {
        name: "Tm",
        label: "Thiele modulus",
        unit: "",
        defaults: ({ recovery }) => ({
          min: 1e-4,
          max: 1e6,
          start: 3,
          range: [0.1, 300 / recovery],
          log: true,
        }),
      },
      {
        name: "tauG",
        label: "time scale of diffusion",
        unit: "s",
        defaults: ({ first, last, recovery }) => ({
          min: 1e-6 * first,
          max: 1e4 * last / recovery ** 2,
          start: 5 * last / recovery,
          range: [0.05 * last, 30 * last / recovery ** 2],
          log: true,
        }),
      },
    ],
    extract(bed, values, times, out) {
      const total = totalOf(bed);
      for (let i = 0; i < times.length; i++) {
        const u = leachedDepth(times[i] / values[1], values[0]);
        out[i] = total * u * (3 - u * (3 - u));
      }
    },
    derived: [{
      name: "tComplete",
      label: "time at which the core is used up",
      unit: "s",
      compute: (_, [Tm, tauG]) => tauG * (1 / 6 + 1 / Tm),
    }],
  });
}
