/** Exact rational numbers, for algebra in which a term must cancel to nothing and not to rounding. */

/** A numerator and a positive denominator, in lowest terms. */
export type Fraction = readonly [bigint, bigint];

function reduced(top: bigint, bottom: bigint): Fraction {
  let [a, b] = [top, bottom];
  while (b !== 0n) [a, b] = [b, a % b];
  if (a < 0n !== bottom < 0n) a = -a;
  return [top / a, bottom / a];
}

/** A finite number as its shortest decimal, so that 0.1 + 0.2 is 0.3. */
export function fractionOf(value: number): Fraction {
  const [digits, exponent] = value.toExponential().split("e");
  const [whole, rest = ""] = digits.split(".");
  const [top, shift] = [BigInt(whole + rest), Number(exponent) - rest.length];
  return shift >= 0 ? [top * 10n ** BigInt(shift), 1n] : reduced(top, 10n ** BigInt(-shift));
}

/** a + b */
export function plus(a: Fraction, b: Fraction): Fraction {
  return reduced(a[0] * b[1] + b[0] * a[1], a[1] * b[1]);
}

/** a·b */
export function times(a: Fraction, b: Fraction): Fraction {
  return reduced(a[0] * b[0], a[1] * b[1]);
}

/** a / b, where b is not zero. */
export function over(a: Fraction, b: Fraction): Fraction {
  return reduced(a[0] * b[1], a[1] * b[0]);
}

/** The logarithm of a fraction's size, which is in range even where the fraction is not. */
export function logOf([top, bottom]: Fraction): number {
  const split = (n: bigint): [number, number] => {
    const shift = Math.max(0, 4 * n.toString(16).length - 80);
    return [Math.abs(Number(n >> BigInt(shift))), shift];
  };
  const [[a, up], [b, down]] = [split(top), split(bottom)];
  return Math.log(a / b) + (up - down) * Math.LN2;
}
