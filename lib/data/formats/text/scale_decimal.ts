/**
 * Decimal digits to the nearest double without making a string. Digits beyond the 15th are carried
 * in a second double (Dekker's exact product), which leaves an error near 2⁻¹⁰⁰ before rounding.
 */

const REACH = 100;
const EXACT = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Each power of ten within reach, as the nearest double and what that lacks. Filled on first use. */
const HIGH = new Float64Array(2 * REACH + 1);
const LOW = new Float64Array(2 * REACH + 1);
const SPLIT = 2 ** 27 + 1;
const MARGIN = 2 ** -90;

function fillPower(power: number): void {
  const high = HIGH[power + REACH] = Number(`1e${power}`);
  const ten = 10n ** BigInt(Math.abs(power));
  const scaled = power < 0 ? (1n << 600n) / ten : ten << 600n;
  LOW[power + REACH] = Number(scaled - BigInt(high * 2 ** 600)) / 2 ** 600;
}

/** What rounding took from the product of `a` and `b`. */
function productError(a: number, b: number): number {
  const aHigh = SPLIT * a - (SPLIT * a - a);
  const bHigh = SPLIT * b - (SPLIT * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * (head·10^places + tail)·10^power, correctly rounded, or NaN where that cannot be made sure of.
 *
 * @param head A whole number of at most 15 digits.
 * @param tail The whole number that the next `places` digits make.
 */
export function scaleDecimal(head: number, tail: number, places: number, power: number): number {
  if (places === 0 && power >= -22 && power <= 22) {
    // Both factors are exact, so one operation rounds correctly.
    return power < 0 ? head / EXACT[-power] : head * EXACT[power];
  }
  if (places > 9 || !(power >= -REACH && power <= REACH)) return NaN;
  if (HIGH[power + REACH] === 0) fillPower(power);
  const shifted = head * EXACT[places];
  const rest = productError(head, EXACT[places]) + tail;
  const high = shifted + rest;
  const low = rest - (high - shifted);
  const scale = HIGH[power + REACH];
  const product = high * scale;
  const error = productError(high, scale) + (high * LOW[power + REACH] + low * scale);
  const margin = product * MARGIN;
  const value = product + (error + margin);
  return value === product + (error - margin) ? value : NaN;
}
