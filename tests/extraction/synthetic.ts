/** Made-up extraction runs over a wide range of conditions, with known parameters. */
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import { extractionCurve } from "../../lib/families/extraction/curve.ts";
import type { ExtractionModel } from "../../lib/families/extraction/model.ts";

export function syntheticRun(
  model: ExtractionModel,
  seed: number,
  fixed: Record<string, number> = {},
) {
  const random = createRandom(seed, 77);
  const normal = normalSampler(random);
  const between = (low: number, high: number) => low * (high / low) ** random();
  const bedDiameter = between(1, 30), bedHeight = bedDiameter * between(1, 8);
  const volume = Math.PI * bedDiameter ** 2 * bedHeight / 4;
  const solidMass = volume * between(0.25, 0.7);
  const conditions = {
    x0: between(0.005, 0.45),
    solidMass,
    flowRate: solidMass * between(0.02, 1),
    solubility: between(3e-4, 0.03),
    solventDensity: between(0.3, 0.95),
    solidDensity: between(1, 1.5),
    particleDiameter: between(0.01, 0.2),
    bedHeight,
    bedDiameter,
  };
  const { x0, flowRate, solubility, solventDensity, particleDiameter } = conditions;
  const saturation = 60 * x0 * solidMass / (flowRate * solubility);
  const contact = 60 * solventDensity * volume / flowRate;
  const Z = between(0.2, 8), xkRatio = fixed.xkRatio ?? 0.1 + 0.8 * random();
  const last = (1 - xkRatio) * saturation * (1 + 1 / Z) * between(1.2, 6);
  const knee = last * between(0.1, 0.4);
  const slope = between(0.2, 0.5) / knee, total = x0 * solidMass / 1000;
  const choices: Record<string, Record<string, number>> = {
    sovova: {
      kya: Z / contact,
      kxa: between(0.1, 2) / last * solidMass / (solventDensity * volume),
      xkRatio,
    },
    "shrinking-core": { Tm: between(0.5, 100), tauG: last * between(1, 30) },
    esquivel: { k1: between(0.1, 10) / last },
    zekovic: { k1: between(0.1, 1), k2: between(0.5, 10) / last },
    pkm: { k1: between(0.1, 0.9), k2: between(3, 20) / last, k3: between(0.1, 1.5) / last },
    spline: {
      k1: slope,
      k2: knee,
      k3: slope * between(0.05, 0.4),
      k4: knee + (last - knee) * between(0.3, 0.9),
    },
    martinez: { b: between(2, 15) / last, tm: last * (random() - 0.3) },
    crank: { D: between(0.003, 0.5) * (particleDiameter / 200) ** 2 / last },
    "tan-liou": { kd: between(0.1, 5) / (last + 10 * contact) },
    naik: { f: between(0.2, 1), b: last * between(0.05, 2) },
    "three-line": {
      b0: 0,
      a1: total * slope,
      a2: -0.7 * total * slope,
      a3: -0.25 * total * slope,
      tCer: knee,
      tFer: knee + (last - knee) * between(0.2, 0.7),
    },
  };
  const yInf = 1000 * total, minutes = last / 60;
  const inDataUnits: Record<string, () => Record<string, number>> = {
    "first-order": () => ({ yInf, k: between(0.5, 10) / minutes }),
    peleg: () => ({ K1: minutes * between(0.05, 2) / yInf, K2: 1 / yInf }),
    weibull: () => ({ yInf, k: between(1, 8) / minutes, n: between(0.5, 2.5) }),
    power: () => ({ B: yInf / Math.sqrt(minutes), n: between(0.15, 1.2) }),
    "two-site": () => ({
      yInf,
      F: between(0.2, 0.8),
      k1: between(10, 30) / minutes,
      k2: between(1, 3) / minutes,
    }),
  };
  const truth = { ...choices[model.name] ?? inDataUnits[model.name](), ...fixed };
  const count = Math.round(between(8, 30)), crowding = between(1, 2);
  const times = Array.from({ length: count }, (_, i) => last / 60 * ((i + 1) / count) ** crowding);
  const exact = model.predict(extractionCurve({ data: [[1, 1]], ...conditions }), truth, times);
  const noise = between(0.001, 0.03) * exact.at(-1)!;
  const replicates = random() < 0.5 ? 1 : 2;
  const data = times.map((
    t,
    i,
  ) => [t, ...Array.from({ length: replicates }, () => exact[i] + noise * normal())]);
  const misfit = data.reduce(
    (sum, [, ...masses], i) =>
      masses.reduce((all, mass) => all + ((mass - exact[i]) / 1000) ** 2, sum),
    0,
  );
  return {
    curve: extractionCurve({ data, ...conditions }),
    conditions,
    data,
    truth,
    times,
    exact,
    misfit,
  };
}
