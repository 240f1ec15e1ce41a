/** The fast path for the bulk of a large file: lines that hold nothing but plain numbers. */
import { scaleDecimal } from "./scale_decimal.ts";

const TAB = 9, SPACE = 32, PLUS = 43, MINUS = 45, ZERO = 48;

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
    // The sign cannot be predicted, so it is taken without a branch.
    const negative = +(code === MINUS);
    code = text.charCodeAt(i += negative | +(code === PLUS));
    let small = 0, tail = 0, places = 0, point = -1;
    const firstDigit = i;
    // Whole-number arithmetic is quicker, and most numbers end within its nine digits.
    for (; small < 1e8; code = text.charCodeAt(++i)) {
      if (code >= ZERO && code <= ZERO + 9) small = small * 10 + (code - ZERO) | 0;
      else if (code === mark && point < 0) point = i;
      else break;
    }
    let head = small;
    for (;; code = text.charCodeAt(++i)) {
      if (code < ZERO || code > ZERO + 9) {
        if (code !== mark || point >= 0) break;
        point = i;
      } else if (head < 1e14) head = head * 10 + (code - ZERO);
      else tail = tail * 10 + (code - ZERO), places++;
    }
    if (i - firstDigit === (point < 0 ? 0 : 1)) return -1;
    let power = point < 0 ? 0 : point + 1 - i;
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
    const size = scaleDecimal(head, tail, places, power);
    if (!Number.isNaN(size)) values[count++] = size * (1 - 2 * negative);
    else {
      const value = Number(text.slice(first, i).replace(",", "."));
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
