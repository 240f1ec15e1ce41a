/** A square polynomial system as plain data, scaled so that its coefficients are near 1. */
import { logOf } from "../linalg/fraction.ts";
import type { NewtonSystem } from "../optimize/positive_newton.ts";
import { degreeOf, type Polynomial } from "./polynomial.ts";

/** One term: sign · exp(log) · Π x[unknowns[k]]^powers[k]. */
export interface PolynomialTerm {
  sign: number;
  log: number;
  unknowns: number[];
  powers: number[];
}

/** The equations in the unknowns x·exp(−shifts). */
export interface ScaledSystem {
  rows: PolynomialTerm[][];
  degrees: number[];
  shifts: number[];
}

const SWEEPS = 30;

function termsOf(polynomial: Polynomial): PolynomialTerm[] {
  return [...polynomial].map(([monomial, value]) => {
    const letters = [...new Set(monomial.split(""))];
    return {
      sign: value[0] < 0n ? -1 : 1,
      log: logOf(value),
      unknowns: letters.map((letter) => letter.charCodeAt(0)),
      powers: letters.map((letter) => monomial.split(letter).length - 1),
    };
  });
}

/** Scales rows and unknowns in turn, to the least sum of squares of the coefficients' logarithms. */
export function scaledSystem(polynomials: readonly Polynomial[]): ScaledSystem {
  const rows = polynomials.map(termsOf), shifts = rows.map(() => 0);
  const uses = rows.map((): { term: PolynomialTerm; power: number }[] => []);
  for (const term of rows.flat()) {
    term.unknowns.forEach((j, k) => uses[j].push({ term, power: term.powers[k] }));
  }
  const lower = (row: PolynomialTerm[], by: number): void => row.forEach((term) => term.log -= by);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const row of rows) lower(row, row.reduce((sum, { log }) => sum + log, 0) / row.length);
    uses.forEach((list, j) => {
      const shift = -list.reduce((sum, { term, power }) => sum + term.log * power, 0) /
        (list.reduce((sum, { power }) => sum + power * power, 0) || 1);
      shifts[j] += shift;
      for (const { term, power } of list) term.log += power * shift;
    });
  }
  for (const row of rows) lower(row, row.reduce((most, { log }) => Math.max(most, log), -Infinity));
  return { rows, degrees: polynomials.map(degreeOf), shifts };
}

/** The system at real points, in the unknowns as they were before scaling. */
export function realEquations({ rows, shifts }: ScaledSystem): NewtonSystem {
  const n = rows.length, units = shifts.map((shift) => Math.exp(-shift));
  const [residuals, sizes] = [new Float64Array(n), new Float64Array(n)];
  const slopes = new Float64Array(n * n);
  const evaluate = (x: Float64Array): void => {
    for (const list of [residuals, sizes, slopes]) list.fill(0);
    rows.forEach((row, i) => {
      for (const { sign, log, unknowns, powers } of row) {
        // The term itself, and then its derivative by each of its unknowns.
        for (let by = -1; by < unknowns.length; by++) {
          let value = sign * Math.exp(log);
          for (let k = 0; k < unknowns.length; k++) {
            const j = unknowns[k], base = x[j] * units[j];
            value *= k === by ? powers[k] * units[j] * base ** (powers[k] - 1) : base ** powers[k];
          }
          if (by >= 0) slopes[i * n + unknowns[by]] += value;
          else {
            residuals[i] += value;
            sizes[i] += Math.abs(value);
          }
        }
      }
    });
  };
  return { residuals, sizes, slopes, evaluate };
}
