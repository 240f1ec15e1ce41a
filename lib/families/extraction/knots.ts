/**
 * The exact least-squares fit of a broken line with two free knots κ:
 *
 *     y = a + b·t + c₁·min(t, κ₁) + c₂·min(t, κ₂)
 *
 * For κ in the gap after a sampling time T, min(t, κ) = min(t, T) + (κ − T)·[t > T] at every sample,
 * so the fit is linear in c and c·(κ − T). Each knot is tried on every sampling time and in every
 * gap, and a gap's solution counts only if it falls in that gap (Hudson's method).
 */
import { EnvelopeMatrix } from "../../numeric/linalg/envelope_matrix.ts";

/** A fitted broken line. */
export interface BrokenLine {
  intercept: number;
  slope: number;
  /** c₁ and c₂. */
  bends: [number, number];
  knots: [number, number];
}

/** Which broken lines to consider. */
export interface BrokenLineShape {
  /** Whether a and b are fitted, or else zero. */
  intercept: boolean;
  slope: boolean;
  /** The bounds of each knot. */
  bounds: [number, number][];
  admits(line: BrokenLine): boolean;
}

/** A knot on a time, or in the gap up to `until`. `split` counts the samples up to the time. */
interface Site {
  time: number;
  split: number;
  until?: number;
}

/** A function that is p + q·t on the first `split` samples and the constant r on the rest. */
type Basis = [split: number, p: number, q: number, r: number];

/** The pairs of sites grow as the square of this. Beyond it, the gaps span several samples. */
const MAX_TIMES = 400;
const KEPT = 5;

function sitesWithin(times: number[], [low, high]: [number, number]): Site[] {
  const inside = [...new Set(times)].filter((t) => t > low && t < high);
  const stride = Math.ceil(inside.length / MAX_TIMES);
  const nodes = [...new Set([low, ...inside.filter((_, i) => i % stride === 0), high])];
  let split = 0;
  return nodes.flatMap((time, i): Site[] => {
    while (times[split] <= time) split++;
    const node = { time, split };
    return i + 1 < nodes.length ? [node, { ...node, until: nodes[i + 1] }] : [node];
  });
}

/** The best few broken lines through weighted points, the best first. */
export function fitBrokenLines(
  points: { t: number; y: number; weight: number }[],
  shape: BrokenLineShape,
): BrokenLine[] {
  const sorted = [...points].sort((a, b) => a.t - b.t);
  const n = sorted.length, span = sorted[n - 1].t;
  const times = sorted.map(({ t }) => t / span);
  // Running sums of w, wt, wt², wy and wty give any inner product in constant time.
  const [W, T, TT, Y, TY] = [0, 1, 2, 3, 4].map((moment) => {
    const sums = new Float64Array(n + 1);
    sorted.forEach(({ y, weight }, i) => {
      const t = times[i];
      sums[i + 1] = sums[i] + weight * [1, t, t * t, y, t * y][moment];
    });
    return sums;
  });
  const dot = (f: Basis, g: Basis): number => {
    if (f[0] > g[0]) return dot(g, f);
    const i = f[0], j = g[0];
    return f[1] * g[1] * W[i] + (f[1] * g[2] + f[2] * g[1]) * T[i] + f[2] * g[2] * TT[i] +
      f[3] * (g[1] * (W[j] - W[i]) + g[2] * (T[j] - T[i]) + g[3] * (W[n] - W[j]));
  };
  const systems = [0, 1, 2, 3, 4, 5, 6].map((size) => ({
    matrix: new EnvelopeMatrix(new Int32Array(size)),
    right: new Float64Array(size),
    solution: new Float64Array(size),
  }));
  const fixed: Basis[] = [];
  if (shape.intercept) fixed.push([n, 1, 0, 0]);
  if (shape.slope) fixed.push([n, 0, 1, 0]);
  const basesOf = ({ time, split, until }: Site): Basis[] =>
    until === undefined ? [[split, 0, 1, time]] : [[split, 0, 1, time], [split, 0, 0, 1]];
  const [firsts, seconds] = shape.bounds.map(([low, high]) =>
    sitesWithin(times, [Math.max(low / span, 0), Math.min(high / span, Math.max(1, low / span))])
      .map((site) => ({ ...site, bases: basesOf(site) }))
  );
  const best: { explained: number; line: BrokenLine }[] = [];
  for (const first of firsts) {
    for (const second of seconds) {
      if (second.time < (first.until ?? first.time)) continue;
      const bases = [...fixed, ...first.bases, ...second.bases];
      const { matrix, right, solution } = systems[bases.length];
      bases.forEach((f, i) => {
        right[i] = f[1] * Y[f[0]] + f[2] * TY[f[0]] + f[3] * (Y[n] - Y[f[0]]);
        for (let j = 0; j <= i; j++) matrix.values[matrix.offset[i] + j] = dot(f, bases[j]);
        // Where a piece has too few samples to fix it, this picks one of the equal solutions.
        matrix.values[matrix.offset[i] + i] *= 1 + 1e-12;
      });
      if (!matrix.factor()) continue;
      solution.set(right);
      matrix.solve(solution);
      const explained = solution.reduce((total, value, i) => total + value * right[i], 0);
      if (best.length === KEPT && !(explained > best[KEPT - 1].explained)) continue;
      const at = [fixed.length, fixed.length + first.bases.length];
      const knots = [first, second].map(({ time, until }, k) => {
        if (until === undefined) return time;
        const knot = time + solution[at[k] + 1] / solution[at[k]];
        return knot >= time && knot <= until ? knot : NaN;
      });
      const line: BrokenLine = {
        intercept: shape.intercept ? solution[0] : 0,
        slope: shape.slope ? solution[fixed.length - 1] / span : 0,
        bends: [solution[at[0]] / span, solution[at[1]] / span],
        knots: [knots[0] * span, knots[1] * span],
      };
      if (knots.some(Number.isNaN) || !shape.admits(line)) continue;
      best.push({ explained, line });
      best.sort((a, b) => b.explained - a.explained).splice(KEPT);
    }
  }
  return best.map(({ line }) => line);
}
