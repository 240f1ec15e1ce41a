/** Polynomials in several unknowns, with exact coefficients. */
import { type Fraction, over, plus, times } from "../linalg/fraction.ts";

/** Coefficients by monomial. A monomial is its unknowns in order, a character for each factor. */
export type Polynomial = Map<string, Fraction>;

/** Thrown when a product would have more terms, or a higher degree, than is worth solving. */
export class TooLarge extends Error {}

const MOST = { products: 50_000, degree: 400 };

/** A polynomial of degree 0. */
export function constant(value: Fraction): Polynomial {
  return new Map(value[0] === 0n ? [] : [["", value]]);
}

/** The unknown with this number. */
export function unknown(index: number): Polynomial {
  return new Map([[String.fromCharCode(index), [1n, 1n]]]);
}

function addTerm(into: Polynomial, monomial: string, value: Fraction): void {
  const old = into.get(monomial), sum = old ? plus(old, value) : value;
  if (sum[0] === 0n) into.delete(monomial);
  else into.set(monomial, sum);
}

/** `into += factor * other` */
export function addScaled(into: Polynomial, factor: Fraction, other: Polynomial): Polynomial {
  for (const [monomial, value] of other) addTerm(into, monomial, times(factor, value));
  return into;
}

/** a·b */
export function product(a: Polynomial, b: Polynomial): Polynomial {
  if (a.size * b.size > MOST.products) throw new TooLarge();
  const result: Polynomial = new Map();
  for (const [left, x] of a) {
    for (const [right, y] of b) {
      if (left.length + right.length > MOST.degree) throw new TooLarge();
      addTerm(result, (left + right).split("").sort().join(""), times(x, y));
    }
  }
  return result;
}

/** A polynomial to a whole power of 0 or more. */
export function power(base: Polynomial, exponent: number): Polynomial {
  if (exponent > MOST.degree) throw new TooLarge();
  let result = constant([1n, 1n]);
  for (let k = 0; k < exponent; k++) result = product(result, base);
  return result;
}

/** The total degree; 0 for a constant and for zero. */
export function degreeOf(polynomial: Polynomial): number {
  let degree = 0;
  for (const { length } of polynomial.keys()) degree = Math.max(degree, length);
  return degree;
}

/**
 * Gauss–Jordan elimination that treats monomials as columns, the heaviest first. The rows have the
 * same roots afterwards, but each heavy monomial is left in as few of them as it can be.
 *
 * @param least No monomial lighter than this is eliminated.
 */
export function rowReduced(
  given: readonly Polynomial[],
  weightOf: (monomial: string) => number,
  least: number,
): Polynomial[] {
  const rows = given.map((row) => new Map(row)), open = new Set(rows);
  const monomials = [...new Set(rows.flatMap((row) => [...row.keys()]))]
    .filter((monomial) => weightOf(monomial) >= least).sort((a, b) => weightOf(b) - weightOf(a));
  for (const monomial of monomials) {
    const [pivot] = [...open].filter((row) => row.has(monomial)).sort((a, b) => a.size - b.size);
    if (!pivot) continue;
    open.delete(pivot);
    for (const row of rows) {
      const value = row === pivot ? undefined : row.get(monomial);
      if (value) addScaled(row, over([-value[0], value[1]], pivot.get(monomial)!), pivot);
    }
  }
  return rows;
}
