/** What a single cell holds, as far as it can tell without its neighbours. */
import { findUnit } from "../../expr/units.ts";
import { withNumberedMonth } from "./month_names.ts";

/** A cell that is not a plain number, or whose value depends on the rest of its column. */
export interface CellToken {
  kind: "empty" | "missing" | "digits" | "clock" | "date" | "text";
  /** The cell as the user sees it. */
  text: string;
  /** For `"digits"`: the number with its marks, but no blanks and only `e` as an exponent. */
  digits?: string;
  /** For `"digits"`: a unit that follows the number. */
  unit?: string;
  /** For `"digits"`: whether an uncertainty follows the number. */
  uncertain?: boolean;
  /** Known for a workbook's cell; for a clock or a date, in minutes. */
  value?: number;
  /** For a workbook's clock: the parts that its format shows. */
  shows?: "h:mm" | "h:mm:ss" | "m:ss";
  /** For `"missing"`: the side of a limit that the value is known to lie on. */
  side?: "below" | "above";
  /** That limit, if the cell states it. */
  limit?: CellToken;
}

/** A cell's content. */
export type Cell = number | CellToken;

/** One line of a text, or one row of a sheet. */
export interface Row {
  /** Its number in the file, from 1. */
  line: number;
  cells: Cell[] | Float64Array;
  /** Whether it is a comment, which is never data but may name the columns. */
  comment?: boolean;
  /** Why it cannot be used, should it turn out to be part of the table. */
  fault?: string;
}

/** A cell with nothing in it. */
export const EMPTY: CellToken = { kind: "empty", text: "" };

const MISSING =
  /^(?:[-–—−]+|[.?*/]|n\.? ?[adm]\.?|n\/[ad]|#n\/[ad]|#n[vb]|#н\/д|<na>|[-+]?nan|null|none|missing|not (?:measured|determined|available)|k\.a\.|n\.b\.|s\/d)$/i;
const BELOW_LIMIT =
  /^(?:(?:<|≤|<=|below ) ?(?:l?lo[dq]|[mlr]?[dq]l|l[dqc]|[bn]w?g|limit|detection(?: limit)?)|b[dq]l|bl[dq]|blo[dq]|n\.? ?d\.?|n\.q\.|n\.n\.|not detected)$/i;
const ABOVE_LIMIT = /^(?:(?:>|≥|>=|above ) ?(?:u?loq|uql|limit|max|range)|aql|alq)$/i;
const NUMBER =
  /^([-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+))(?:[eEdD]([-+]?\d+)| ?[×x*·] ?10(?:\^\(?([-+]?\d+)\)?|(-\d+)))?/;
const WELL_MARKED =
  /^[-+]?(?:\d*[.,]?\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?)$/;
/** Hours or minutes, then one or two more parts, then perhaps AM or PM. */
export const CLOCK = /^(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?(?: ?([ap])\.?m\.?)?$/i;
/** Three numbers of a date, then perhaps a time of day and a zone. */
export const DATE =
  /^(\d{4}(?=[-/.]\d\d?[-/.]\d\d?(?!\d))|\d\d?(?=[-/.]\d\d?[-/.]\d{4}|[-/]\d\d?[-/]\d\d(?!\d)))[-/.](\d\d?)[-/.](\d{1,4})(?:(?:T|,? +)(\d\d?:[\d:.,]+(?: ?[ap]m)?) ?(Z|UTC|[-+]\d\d:?\d\d)?)?$/i;

/** A cell's text without what only its author's software sees. */
function tidy(raw: string): string {
  const text = raw.trim();
  if (/^[ -~]*$/.test(text)) return text;
  return text.replace(/[\u00ad\u200b\u200e\u200f\u2060\ufeff\u202a-\u202e]/g, "")
    .replace(/\s+/g, " ").trim().replace(/[（）［］／％]/g, (mark) => mark.normalize("NFKC"))
    .normalize("NFC");
}

/** A number's text in ASCII. Raised digits become a power, so that 10³ is never read as 103. */
function asAscii(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.replace(/^'|^="(.*)"$/, "$1");
  return text.replace(/[⁺⁻⁰¹²³⁴-⁹]+/g, "^$&").replace(/[¼-¾⅐-⅞₀-₉①-⑳]/g, "?").normalize("NFKC")
    .replace(/[−–‐]/g, "-");
}

/** A cell such as `<0.4` or `<LOQ`, if the text is one. */
function readCensored(text: string): CellToken | undefined {
  if (BELOW_LIMIT.test(text)) return { kind: "missing", text, side: "below" };
  if (ABOVE_LIMIT.test(text)) return { kind: "missing", text, side: "above" };
  const [, sign, rest] = /^([<>≤≥＜＞])=? ?([-+−.,\d].*)$/.exec(text) ?? [];
  if (!sign) return undefined;
  const side = "<≤＜".includes(sign) ? "below" : "above";
  const limit = readCell(rest);
  if (typeof limit === "number") {
    return { kind: "missing", text, side, limit: { kind: "digits", text, digits: rest } };
  }
  if (limit.kind !== "digits") return undefined;
  return { kind: "missing", text, side, limit: { ...limit, text } };
}

/** Works out what a cell's text is. */
export function readCell(raw: string): Cell {
  const text = tidy(raw);
  if (text === "") return EMPTY;
  if (text.length > 64) return { kind: "text", text };
  if (/^-?(?:0|[1-9]\d*)$/.test(text)) return Number(text) + 0;
  const ascii = asAscii(text);
  const dated = withNumberedMonth(ascii);
  if (dated && DATE.test(dated)) return { kind: "date", text: dated };
  const number = NUMBER.exec(ascii);
  if (!number) return readCensored(text) ?? { kind: MISSING.test(text) ? "missing" : "text", text };
  const rest = ascii.slice(number[0].length).trim();
  if (CLOCK.test(ascii)) return { kind: "clock", text: ascii };
  if (DATE.test(ascii)) return { kind: "date", text: ascii };
  const mantissa = number[1].replace(/[ '’]/g, "");
  if (!WELL_MARKED.test(mantissa)) return { kind: "text", text };
  // Blanks between thousands leave no doubt that a mark after them is the decimal one.
  const power = number[2] ?? number[3] ?? number[4] ?? (mantissa === number[1] ? "" : "0");
  const token: CellToken = {
    kind: "digits",
    text,
    digits: power ? `${mantissa}e${power}` : mantissa,
  };
  if (rest === "") return token;
  if (/^(?:±|\+\/?-) ?[\d.,]+$/.test(rest)) return { ...token, uncertain: true };
  const isUnit = /^[\p{L}%°]/u.test(rest) && !/^\p{L}+\d\d|^[lt]$|^\p{L}\d$/u.test(rest) &&
    findUnit(rest);
  return isUnit ? { ...token, unit: rest } : { kind: "text", text };
}

/** Whether a cell holds a value: a number, a clock time or a date. */
export function isValue(cell: Cell | undefined): boolean {
  if (typeof cell !== "object") return cell !== undefined;
  return cell.kind === "digits" || cell.kind === "clock" || cell.kind === "date";
}

/** Whether a cell is of one kind. A cell beyond the end of its row is empty. */
export function isKind(cell: Cell | undefined, kind: CellToken["kind"]): boolean {
  return typeof cell !== "number" && (cell ?? EMPTY).kind === kind;
}

/** A cell as the user sees it. */
export function textOf(cell: Cell | undefined): string {
  return typeof cell === "number" ? String(cell) : cell?.text ?? "";
}

/** Whether text is more likely a mistyped or qualified number than a word: `O.615`, `<0.01`. */
export function resemblesNumber(text: string): boolean {
  return /^[-+−<>≤≥~≈=( ]*[.,]?\d(?!.*\p{L}{4})|^[Ool]$|^[\dOolI.,]*\d[\dOolI.,]*$/u.test(text);
}

/** How many cells of a row hold values. */
export function countValues({ cells }: Row): number {
  if (cells instanceof Float64Array) return cells.length;
  let count = 0;
  for (const cell of cells) if (isValue(cell)) count++;
  return count;
}

/** Whether a row holds nothing. */
export function isBlank({ cells }: Row): boolean {
  return Array.isArray(cells) && cells.every((cell) => isKind(cell, "empty"));
}
