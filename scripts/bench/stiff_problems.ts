/** The classical stiff test problems, and a grid of any size. */

/** A model with its values, its output times and the absolute tolerance that goes with rtol 1e-8. */
export interface StiffProblem {
  name: string;
  text: string;
  initial: Record<string, number>;
  parameters: Record<string, number>;
  times: number[];
  atol: number;
}

const POLLUTION = `0.35, NO2 --> NO + O3P; 26.6, NO + O3 --> NO2; 12300, HO2 + NO --> NO2 + OH
  8.6e-4, HCHO --> 2HO2 + CO; 8.2e-4, HCHO --> CO; 15000, HCHO + OH --> HO2 + CO
  1.3e-4, ALD --> MEO2 + HO2 + CO; 24000, ALD + OH --> C2O3; 16500, C2O3 + NO --> NO2 + MEO2 + CO2
  9000, C2O3 + NO2 --> PAN; 0.022, PAN --> C2O3 + NO2; 12000, MEO2 + NO --> CH3O + NO2
  1.88, CH3O --> HCHO + HO2; 16300, NO2 + OH --> HNO3; 4.8e6, O3P --> O3; 3.5e-4, O3 --> O1D
  0.0175, O3 --> O3P; 1e8, O1D --> 2OH; 4.44e11, O1D --> O3P; 1240, SO2 + OH --> SO4 + HO2
  2.1, NO3 --> NO; 5.78, NO3 --> NO2 + O3P; 0.0474, NO2 + O3 --> NO3; 1780, NO3 + NO2 --> N2O5
  3.12, N2O5 --> NO3 + NO2`;

/** Initial values of zero for some names. */
export function zeros(names: string): Record<string, number> {
  return Object.fromEntries(names.split(" ").map((name) => [name, 0]));
}

export const STIFF_PROBLEMS: StiffProblem[] = [{
  name: "Robertson",
  text: "k1, A --> B; k2, 2B --> B + C; k3, B + C --> A + C",
  initial: { A: 1, B: 0, C: 0 },
  parameters: { k1: 0.04, k2: 6e7, k3: 1e4 },
  times: [1e-3, 0.4, 4, 40, 400, 4e3, 4e5, 4e7, 4e9, 1e11],
  atol: 1e-18,
}, {
  name: "HIRES",
  text: `D(y1) ~ -1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007
    D(y2) ~ 1.71*y1 - 8.75*y2
    D(y3) ~ -10.03*y3 + 0.43*y4 + 0.035*y5
    D(y4) ~ 8.32*y2 + 1.71*y3 - 1.12*y4
    D(y5) ~ -1.745*y5 + 0.43*y6 + 0.43*y7
    D(y6) ~ -280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7
    D(y7) ~ 280*y6*y8 - 1.81*y7
    D(y8) ~ -280*y6*y8 + 1.81*y7`,
  initial: { y1: 1, ...zeros("y2 y3 y4 y5 y6 y7"), y8: 0.0057 },
  parameters: {},
  times: [1, 5, 20, 100, 200, 321.8122],
  atol: 1e-12,
}, {
  name: "Oregonator",
  text: `D(y1) ~ s*(y2 + y1*(1 - q*y1 - y2))
    D(y2) ~ (y3 - (1 + y1)*y2)/s
    D(y3) ~ w*(y1 - y3)`,
  initial: { y1: 1, y2: 2, y3: 3 },
  parameters: { s: 77.27, q: 8.375e-6, w: 0.161 },
  times: Array.from({ length: 12 }, (_, i) => 30 * (i + 1)),
  atol: 1e-10,
}, {
  name: "air pollution",
  text: POLLUTION,
  initial: {
    ...{ NO: 0.2, O3: 0.04, HCHO: 0.1, CO: 0.3, ALD: 0.01, SO2: 0.007 },
    ...zeros("NO2 O3P HO2 OH MEO2 C2O3 CO2 PAN CH3O HNO3 O1D SO4 NO3 N2O5"),
  },
  parameters: {},
  times: [0.1, 1, 10, 30, 60],
  atol: 1e-14,
}, {
  name: "van der Pol",
  text: "D(x) ~ v; D(v) ~ mu*(1 - x^2)*v - x",
  initial: { x: 2, v: 0 },
  parameters: { mu: 1000 },
  times: [1, 400, 700, 1000, 1500, 2000],
  atol: 1e-12,
}];

/** Fast diffusion between the cells of a square grid, with a slow second-order loss in each. */
export function grid(side: number): Pick<StiffProblem, "text" | "initial" | "parameters"> {
  const lines: string[] = [], initial: Record<string, number> = {};
  for (let i = 0; i < side; i++) {
    for (let j = 0; j < side; j++) {
      const cell = `X${i}_${j}`;
      initial[cell] = i < side / 2 && j < side / 3 ? 10 : 0.1;
      lines.push(`k, 2${cell} --> 0`);
      if (i > 0) lines.push(`(d, d), ${cell} <--> X${i - 1}_${j}`);
      if (j > 0) lines.push(`(d, d), ${cell} <--> X${i}_${j - 1}`);
    }
  }
  return { text: lines.join("\n"), initial, parameters: { k: 1, d: 1000 } };
}
