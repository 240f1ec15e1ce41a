/**
 * The equation of state for CO₂ of Span and Wagner, J. Phys. Chem. Ref. Data 25 (1996) 1509, in SI.
 * Its coefficients and the saturation fits are those that CoolProp lists.
 */

/** The critical point, in K, Pa and kg/m³. */
export const CRITICAL = { temperature: 304.1282, pressure: 7377300, density: 467.6 } as const;
/** The triple point, in K and Pa. */
export const TRIPLE = { temperature: 216.592, pressure: 517950 } as const;
/** The gas constant per kilogram, with the value of R that the equation was fitted with. */
const GAS_CONSTANT = 8.31451 / 0.0440098;

/** n, d, t, l */
const POWER = [
  [0.388568232032, 1, 0, 0],
  [2.93854759427, 1, 0.75, 0],
  [-5.5867188535, 1, 1, 0],
  [-0.767531995925, 1, 2, 0],
  [0.317290055804, 2, 0.75, 0],
  [0.548033158978, 2, 2, 0],
  [0.122794112203, 3, 0.75, 0],
  [2.16589615432, 1, 1.5, 1],
  [1.58417351097, 2, 1.5, 1],
  [-0.231327054055, 4, 2.5, 1],
  [0.0581169164314, 5, 0, 1],
  [-0.553691372054, 5, 1.5, 1],
  [0.489466159094, 5, 2, 1],
  [-0.0242757398435, 6, 0, 1],
  [0.0624947905017, 6, 1, 1],
  [-0.121758602252, 6, 2, 1],
  [-0.370556852701, 1, 3, 2],
  [-0.0167758797004, 1, 6, 2],
  [-0.11960736638, 4, 3, 2],
  [-0.0456193625088, 4, 6, 2],
  [0.0356127892703, 4, 8, 2],
  [-0.00744277271321, 7, 6, 2],
  [-0.00173957049024, 8, 0, 2],
  [-0.0218101212895, 2, 7, 3],
  [0.0243321665592, 3, 12, 3],
  [-0.0374401334235, 3, 16, 3],
  [0.143387157569, 5, 22, 4],
  [-0.134919690833, 5, 24, 4],
  [-0.0231512250535, 6, 16, 4],
  [0.0123631254929, 7, 24, 4],
  [0.00210583219729, 8, 8, 4],
  [-0.000339585190264, 10, 2, 4],
  [0.00559936517716, 4, 28, 5],
  [-0.000303351180556, 8, 14, 6],
];
/** n, d, t, η, ε, β, γ */
const GAUSSIAN = [
  [-213.654886883, 2, 1, 25, 1, 325, 1.16],
  [26641.5691493, 2, 0, 25, 1, 300, 1.19],
  [-24027.2122046, 2, 1, 25, 1, 300, 1.19],
  [-283.41603424, 3, 3, 15, 1, 275, 1.25],
  [212.472844002, 3, 3, 20, 1, 275, 1.22],
];
/** n, a, b, β, A, B, C, D */
const NONANALYTIC = [
  [-0.666422765408, 3.5, 0.875, 0.3, 0.7, 0.3, 10, 275],
  [0.726086323499, 3.5, 0.925, 0.3, 0.7, 0.3, 10, 275],
  [0.0550686686128, 3, 0.875, 0.3, 0.7, 1, 12.5, 275],
];
/** Coefficients and exponents of series in 1 − T/Tc. */
const SATURATION = {
  pressure: [
    [-5.867399337600407, 0.983],
    [-7.10969550015274, 1.322],
    [11.022781986239263, 1.488],
    [4.8260764050219995, 2.807],
    [-6.240803382557819, 3.571],
    [-6.7009642572439, 1.941],
  ],
  liquid: [
    [0.861951794789174, 0.264],
    [5.535795098719573, 0.672],
    [-21.766373764605415, 0.986],
    [20.01416999278327, 1.092],
    [-2.2218647220786862, 1.714],
    [888.2387848519858, 9.902],
  ],
  vapour: [
    [-1.1635587811569494, 0.306],
    [-3.64216164754343, 0.569],
    [2.7773118075713237, 0.677],
    [-3.2573848494624533, 0.891],
    [-1.9739104682508852, 3.206],
    [-16.057319994659142, 6.093],
  ],
};

/** The pressure at a temperature and a density. */
export function pressureAt(temperature: number, density: number): number {
  const delta = density / CRITICAL.density, tau = CRITICAL.temperature / temperature;
  let departure = 0;
  for (const [n, d, t, l] of POWER) {
    const decay = l === 0 ? 0 : delta ** l;
    departure += n * delta ** d * tau ** t * Math.exp(-decay) * (d - l * decay);
  }
  for (const [n, d, t, eta, epsilon, beta, gamma] of GAUSSIAN) {
    const bell = Math.exp(-eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2);
    departure += n * delta ** d * tau ** t * bell * (d - 2 * eta * delta * (delta - epsilon));
  }
  const q = (delta - 1) ** 2;
  for (const [n, a, b, beta, A, B, C, D] of NONANALYTIC) {
    const theta = 1 - tau + A * q ** (0.5 / beta);
    const distance = theta ** 2 + B * q ** a;
    if (distance === 0) continue;
    const slope = (delta - 1) *
      (2 * A * theta / beta * q ** (0.5 / beta - 1) + 2 * B * a * q ** (a - 1));
    departure += n * distance ** b * delta * Math.exp(-C * q - D * (tau - 1) ** 2) *
      (1 - 2 * C * delta * (delta - 1) + delta * b * slope / distance);
  }
  return density * GAS_CONSTANT * temperature * (1 + departure);
}

/** The vapour pressure and the two phases' densities, below the critical temperature. */
export function saturationAt(
  temperature: number,
): { pressure: number; liquid: number; vapour: number } {
  const ratio = temperature / CRITICAL.temperature;
  const series = (terms: number[][]): number =>
    terms.reduce((total, [n, t]) => total + n * (1 - ratio) ** t, 0);
  return {
    pressure: CRITICAL.pressure * Math.exp(series(SATURATION.pressure) / ratio),
    liquid: CRITICAL.density * (1 + series(SATURATION.liquid)),
    vapour: CRITICAL.density * Math.exp(series(SATURATION.vapour) / ratio),
  };
}

/** The pressure above which CO₂ is solid. */
export function meltingPressure(temperature: number): number {
  const x = temperature / TRIPLE.temperature - 1;
  return TRIPLE.pressure * (1 + 1955.539 * x + 2055.4593 * x * x);
}

/** The density of the fluid at a temperature and a pressure within the equation's range. */
export function densityAt(temperature: number, pressure: number): number {
  // The densest fluid state in the range, at 800 MPa on the melting line, has about 1,500 kg/m³.
  let [low, high] = [0, 1600];
  if (temperature < CRITICAL.temperature) {
    // Between the two phases the equation has false roots, so the bracket holds just one phase.
    const saturation = saturationAt(temperature);
    if (pressure < saturation.pressure) high = 1.01 * saturation.vapour;
    else low = 0.99 * saturation.liquid;
  }
  while (high - low > 1e-12 * high) {
    const middle = (low + high) / 2;
    if (pressureAt(temperature, middle) < pressure) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
