/**
 * Narrows a change of sign of `f` between `a` and `b` down to rounding, by regula falsi with the
 * Illinois rule and a bisection whenever that is slow. `fa` must not be zero.
 *
 * @returns The point nearest to `a` at which `f` was seen to be zero or to have the sign of `fb`.
 */
export function findRoot(
  f: (x: number) => number,
  a: number,
  b: number,
  fa: number = f(a),
  fb: number = f(b),
): number {
  const positive = fa > 0;
  let side = 0, before = Infinity;
  for (let round = 0; round < 300 && fb !== 0; round++) {
    const width = Math.abs(b - a), least = Number.EPSILON * Math.max(Math.abs(a), Math.abs(b));
    if (width <= 2 * least) break;
    let share = fa / (fa - fb);
    if (round % 3 === 0) {
      if (width > before / 2) share = 0.5;
      before = width;
    }
    if (!(share >= 0 && share <= 1)) share = 0.5;
    const x = a + (b - a) * Math.min(Math.max(share, least / width), 1 - least / width);
    const value = f(x);
    if (positive ? value > 0 : value < 0) {
      a = x;
      fa = value;
      if (side < 0) fb /= 2;
      side = -1;
    } else {
      b = x;
      fb = value;
      if (side > 0) fa /= 2;
      side = 1;
    }
  }
  return b;
}
