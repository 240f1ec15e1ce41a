/** The fast path for the bulk of a large file: lines that hold nothing but plain numbers. */

const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [TAB, SPACE, PLUS, COMMA, MINUS, ZERO] = [9, 32, 43, 44, 45, 48];

/**
 * Reads a line into `values`, and returns their count, or -1 if it needs the general reader.
 *
 * @param separator A character's code; that of a space stands for any run of blanks.
 * @param mark The decimal mark's code, or -1 to accept whole numbers only.
 */
export function scanNumbers(
  text: string,
  start: number,
  end: number,
  separator: number,
  mark: number,
  values: Float64Array,
): number {
  const blank = separator === TAB ? SPACE : TAB;
  let count = 0;
  let i = start;
  // Reading one past `end` is safe: it meets the line's end, which is no part of a number.
  let code = text.charCodeAt(i);
  while (count < values.length) {
    while (code === SPACE || code === blank) code = text.charCodeAt(++i);
    const first = i;
    const negative = code === MINUS;
    if (negative || code === PLUS) code = text.charCodeAt(++i);
    let [mantissa, digits, power] = [0, 0, 0];
    for (; code >= ZERO && code <= ZERO + 9; code = text.charCodeAt(++i), digits++) {
      mantissa = mantissa * 10 + (code - ZERO);
    }
    if (code === mark) {
      code = text.charCodeAt(++i);
      for (; code >= ZERO && code <= ZERO + 9; code = text.charCodeAt(++i), digits++, power--) {
        mantissa = mantissa * 10 + (code - ZERO);
      }
    }
    if (digits === 0) return -1;
    if ((code | 32) === 101) {
      code = text.charCodeAt(++i);
      const sign = code === MINUS ? -1 : 1;
      if (code === MINUS || code === PLUS) code = text.charCodeAt(++i);
      const from = i;
      let exponent = 0;
      for (; code >= ZERO && code <= ZERO + 9; code = text.charCodeAt(++i)) {
        exponent = exponent * 10 + (code - ZERO);
      }
      if (i === from) return -1;
      power += sign * exponent;
    }
    // Both factors are exact below these bounds, so one operation rounds correctly.
    if (mantissa < 2 ** 53 && power >= -22 && power <= 22) {
      const size = power < 0 ? mantissa / POWERS[-power] : mantissa * POWERS[power];
      values[count++] = negative ? -size : size;
    } else {
      const number = text.slice(first, i);
      const value = Number(mark === COMMA ? number.replace(",", ".") : number);
      if (!Number.isFinite(value)) return -1;
      values[count++] = value;
    }
    const after = i;
    while (code === SPACE || code === blank) code = text.charCodeAt(++i);
    if (i >= end) return count;
    if (separator === SPACE ? i === after : code !== separator) return -1;
    if (separator === SPACE) continue;
    code = text.charCodeAt(++i);
    if (i >= end) return count;
  }
  return -1;
}
