/** Tells decimal marks from the marks between thousands. */

/** A point or a comma. */
export type Mark = "." | ",";

/** The other of the two marks. */
export function otherMark(mark: Mark): Mark {
  return mark === "." ? "," : ".";
}

/** What a number's digits say about the marks. */
export interface Marking {
  /** The decimal mark, if the digits can be read in only one way. */
  decimal?: Mark;
  /** Whether the digits are certainly grouped in thousands. */
  grouped?: boolean;
  /** The one mark of digits that read two ways, as `1,234` does. */
  doubtful?: Mark;
}

/** Reads the marks of a token's `digits`. */
export function markingOf(digits: string): Marking {
  const last = Math.max(digits.lastIndexOf("."), digits.lastIndexOf(","));
  if (last < 0) return {};
  const mark = digits[last] as Mark;
  if (digits.indexOf(mark) < last) return { decimal: otherMark(mark), grouped: true };
  if (digits.includes(otherMark(mark))) return { decimal: mark, grouped: true };
  return /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(digits) ? { doubtful: mark } : { decimal: mark };
}

/** The value of a token's `digits` when `decimal` is the decimal mark. */
export function valueWith(digits: string, decimal: Mark): number {
  return Number(digits.replaceAll(otherMark(decimal), "").replace(",", "."));
}
