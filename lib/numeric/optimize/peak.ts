const GOLDEN = (3 - Math.sqrt(5)) / 2;

/**
 * The highest point of `f` between `low` and `high`, by Brent's parabolas and golden sections.
 *
 * @param x A point between them that is at least as high as both, and `fx` the value there.
 * @param tolerance The distance to locate it to.
 */
export function findPeak(
  f: (x: number) => number,
  [low, high]: readonly [number, number],
  x: number,
  fx: number,
  tolerance: number,
): { x: number; value: number } {
  // `second` and `third` are the next best points so far; `before` is the step before the last.
  let second = x, third = x, fSecond = fx, fThird = fx, step = 0, before = 0;
  for (let round = 0; round < 100 && Math.max(x - low, high - x) > 2 * tolerance; round++) {
    const r = (x - second) * (fx - fThird), q = (x - third) * (fx - fSecond);
    const vertex = ((x - second) * r - (x - third) * q) / (2 * (q - r));
    const wider = x < (low + high) / 2 ? high - x : low - x;
    if (Math.abs(vertex) < Math.abs(before) / 2 && x + vertex > low && x + vertex < high) {
      before = step;
      step = vertex;
    } else {
      before = wider;
      step = GOLDEN * wider;
    }
    const next = x + (Math.abs(step) >= tolerance ? step : Math.sign(wider) * tolerance);
    const value = f(next);
    if (value > fx) {
      if (next < x) high = x;
      else low = x;
      third = second, fThird = fSecond;
      second = x, fSecond = fx;
      x = next, fx = value;
      continue;
    }
    if (next < x) low = next;
    else high = next;
    if (value >= fSecond || second === x) {
      third = second, fThird = fSecond;
      second = next, fSecond = value;
    } else if (value >= fThird || third === x || third === second) third = next, fThird = value;
  }
  return { x, value: fx };
}
