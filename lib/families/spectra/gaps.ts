/** A table without gaps, which a decomposition needs and a fit does not. */
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { decompose, type Decomposition } from "./decompose.ts";
import { addProduct } from "./solver/bounded_rows.ts";
import { pick, type Spectra } from "./spectra.ts";

/** A time or a wavelength with a larger share of gaps is left out. */
const MAX_MISSING = 0.2;
const ROUNDS = 8;
const MAX_COMPONENTS = 12;

const sizeOf = ({ times, wavelengths }: Spectra): number => times.length * wavelengths.length;
const missing = (values: number[]): number => values.filter(Number.isNaN).length / values.length;

/** Leaves out the wavelengths, and then the times, with more than these shares of gaps. */
function within(spectra: Spectra, perWavelength: number, perTime: number): Spectra {
  const { rows, wavelengths } = spectra;
  const columns = [...wavelengths.keys()]
    .filter((l) => missing(rows.map((row) => row[l])) <= perWavelength);
  const times = [...rows.keys()].filter((i) => missing(columns.map((l) => rows[i][l])) <= perTime);
  return pick(spectra, times, columns);
}

/** For each vector, its weight in the combination that best fits each row's readings. */
function weightsOf(rows: number[][], vectors: number[][]): number[][] {
  const n = vectors.length, all = vectors.map(() => true);
  const weights = vectors.map((): number[] => []);
  for (const row of rows) {
    const gram = new Float64Array(n * n), right = new Float64Array(n), own = new Float64Array(n);
    row.forEach((value, l) => {
      for (let k = 0; k < n && !Number.isNaN(value); k++) {
        right[k] += vectors[k][l] * value;
        for (let j = 0; j < n; j++) gram[k * n + j] += vectors[k][l] * vectors[j][l];
      }
    });
    addProduct(n, pseudoInverse(gram, all, 1e-9).inverse, right, 0, own, 0);
    own.forEach((value, k) => weights[k].push(value));
  }
  return weights;
}

/** The rows with their gaps filled by alternating least squares, which starts from `loadings`. */
function filledFrom(rows: number[][], loadings: number[][]): Float64Array[] {
  const columns = rows[0].map((_, l) => rows.map((row) => row[l]));
  let scores = weightsOf(rows, loadings);
  for (let round = 0; round < ROUNDS; round++) {
    loadings = weightsOf(columns, scores);
    scores = weightsOf(rows, loadings);
  }
  const guess = (i: number, l: number): number =>
    sum(scores.map((own, k) => own[i] * loadings[k][l]));
  return rows.map((row, i) =>
    Float64Array.from(row, (value, l) => Number.isNaN(value) ? guess(i, l) : value)
  );
}

/**
 * The largest block without gaps. If scattered gaps leave little of that, they are filled from the
 * leading components instead. Those are added one at a time, since a poor filling makes false ones.
 *
 * @param rankOf How many components of a table of that size stand above its noise.
 */
export function withoutGaps(
  spectra: Spectra,
  rankOf: (parts: Decomposition, size: [number, number]) => number,
): { spectra: Spectra; filled: number } {
  if (!spectra.rows.some((row) => row.includes(NaN))) return { spectra, filled: 0 };
  const [whole] = [within(spectra, 1, 0), within(spectra, 0, 1)]
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  const kept = within(spectra, MAX_MISSING, MAX_MISSING);
  if (2 * sizeOf(whole) >= sizeOf(kept)) return { spectra: whole, filled: 0 };
  let rows: Float64Array[] = kept.rows.map((row) => Float64Array.from(row, (value) => value || 0));
  let parts = decompose(rows);
  for (let count = 1; count <= MAX_COMPONENTS; count++) {
    rows = filledFrom(kept.rows, parts.vectors.slice(0, count));
    parts = decompose(rows);
    if (rankOf(parts, [rows.length, rows[0].length]) <= count) break;
  }
  return {
    spectra: { ...kept, rows: rows.map((row) => Array.from(row)) },
    filled: sum(kept.rows.map((row) => row.filter(Number.isNaN).length)),
  };
}
