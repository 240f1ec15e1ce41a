/** Turns a text into rows of cells. */
import { checkLimit, LIMITS } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import { countValues, isValue, readCell, type Row } from "../../tables/cells.ts";
import { markingOf } from "../../tables/marks.ts";
import { fitSeparated } from "./fit_separated.ts";
import { scanNumbers } from "./scan_numbers.ts";
import { fitToWidth } from "./split_blanks.ts";
import {
  BLANKS,
  commentOf,
  guessSeparator,
  isLump,
  splitLine,
  withoutRemark,
} from "./split_line.ts";

/** So many cells are read with full care before plain lines take the fast path. */
const CAREFUL_CELLS = 3000;
/** A line drawn under a header or around a table, or a Markdown fence. */
const RULE =
  /^(?=.*(?:[-=_─━═]{3}|-:|:-|\|-+\|))[-=_+|:\s\u2500-\u257f]+$|^\s*(?:```\w*|\\(?:hline|(?:top|mid|bottom)rule))\s*$/;

/** Lines from the start, the middle and the end of a text, cut short if they are very long. */
function sampleOf(text: string): string[] {
  const size = 16_000;
  const parts = text.length <= 3 * size
    ? [text]
    : [0, text.length >> 1, text.length - size].map((at) => {
      const start = at === 0 ? 0 : text.lastIndexOf("\n", at) + 1;
      return text.slice(start, start + size).replace(/[\d.,eE+-]{1,40}$/, "");
    });
  return parts.flatMap((part) => {
    const lines = part.split("\n").filter((line) => /\d/.test(line) && !commentOf(line));
    return lines.length > 80 ? [...lines.slice(0, 40), ...lines.slice(-40)] : lines;
  }).map((line) => line.length > 600 ? line.slice(0, 600).replace(/[\d.eE+-]+$/, "0") : line);
}

/** The code of the decimal mark that the rows so far leave no doubt about, or else -1. */
function settledMark(rows: readonly Row[]): number {
  const marks = new Set<string | undefined>();
  for (const row of rows.filter((row) => !row.comment && countValues(row) >= 2)) {
    for (const cell of row.cells) {
      if (typeof cell === "number" || !cell.digits) continue;
      const { decimal, doubtful } = markingOf(cell.digits);
      if (decimal ?? doubtful) marks.add(decimal ?? (doubtful === "." ? "." : undefined));
    }
  }
  if (marks.has(",")) marks.delete(undefined);
  return marks.size === 1 ? [...marks][0]?.charCodeAt(0) ?? -1 : -1;
}

/** Where a record ends: a quoted cell may hold line breaks, as a wrapped header does. */
function recordEnd(text: string, start: number, end: number, separator: string): number {
  const line = text.slice(start, end);
  const open = line.lastIndexOf(`${separator}"`) + 1;
  const isOpen = /^"(?:[^"]|"")*$/.test(line.slice(open)) && line.split('"').length % 2 === 0;
  if (!isOpen || separator === BLANKS) return end;
  for (let stop = end, lines = 0; lines < 20 && stop < text.length - 1; lines++) {
    stop = text.indexOf("\n", stop + 1);
    const record = text.slice(start, stop);
    if (record.split('"').length % 2 === 0) continue;
    const closes = text.indexOf('"', end);
    // A stray quote must not swallow the rows up to the next stray one.
    return [separator, "\n", '"'].includes(text[closes + 1]) ? stop : end;
  }
  return end;
}

/** Takes the quotes off lines that a spreadsheet saved as one cell each. */
function unwrapLines(text: string): string {
  const wrapped = /^"((?:[^"\n]|"")*)"[,;]*$/gm;
  const lines = sampleOf(text).slice(0, 80).map((line) => [line, line.replace(wrapped, "$1")]);
  const rows = lines.filter(([line, inner]) => line !== inner && isLump(inner, false));
  return rows.length > lines.length / 2 && !rows.every(([, inner]) => isValue(readCell(inner)))
    ? text.replace(wrapped, (_, inner) => inner.replaceAll('""', '"'))
    : text;
}

/** The rows of a text, one for each line that is not a rule, and the separator between cells. */
export function splitText(
  source: string,
  options: ReadOptions,
  file: string,
): { rows: Row[]; separator: string } {
  // Looking for one character is many times faster than a pattern, and most files have none.
  const holds = (characters: string): boolean =>
    [...characters].some((one) => source.includes(one));
  let text = holds("\r\x85\u2028\u2029")
    ? source.replace(/\r+\n|[\r\x85\u2028\u2029]/g, "\n")
    : source;
  if (holds("\0\x1a")) text = text.replaceAll("\0", "").replaceAll("\x1a", "");
  if (/^\s*[│┃║]/m.test(text.slice(0, 2000))) text = text.replace(/[│┃║]/g, "|");
  const declared = /^\ufeff?"?sep=(.)"?[,;\t]*(?=\n)/i.exec(text);
  if (declared) text = text.slice(declared[0].length);
  if (!text.endsWith("\n")) text += "\n";
  if (/^"/m.test(text.slice(0, 2000))) text = unwrapLines(text);
  const given = options.separator?.replace(/^(tab|\\t)$/, "\t").replace("space", BLANKS);
  const separator = given ?? declared?.[1] ?? guessSeparator(sampleOf(text), options.decimal);

  const rows: Row[] = [];
  const texts = new Map<Row, string>();
  let values = new Float64Array(0);
  let mark: number | undefined;
  let [cells, numbers] = [0, 0];
  if (text.length > 5e6) checkSize(text, separator, file);
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    let end = text.indexOf("\n", start);
    if (mark === undefined && numbers > CAREFUL_CELLS) {
      mark = options.decimal?.charCodeAt(0) ?? settledMark(rows);
      if (mark === separator.charCodeAt(0)) mark = -1;
    }
    if (mark !== undefined && values.length < (end - start) / 2 + 1) {
      // Pages that are never written cost nothing, so a large store wastes less than many small ones.
      values = new Float64Array(Math.max(Math.min(1 << 20, text.length - start), end - start + 1));
    }
    const count = mark === undefined
      ? -1
      : scanNumbers(text, start, end, separator.charCodeAt(0), mark, values);
    if (count > 0) {
      rows.push({ line, cells: values.subarray(0, count) });
      values = values.subarray(count);
    } else {
      const comment = commentOf(text.slice(start, end));
      if (comment === undefined) end = recordEnd(text, start, end, separator);
      const record = text.slice(start, end);
      // Dashes between tabs or blanks may be missing values, but a row of nothing else is a rule.
      if (record.length > 2000 || !RULE.test(comment ?? record)) {
        const kept = comment ?? withoutRemark(record, separator);
        const row: Row = { line, cells: splitLine(kept, separator).map(readCell) };
        if (comment === undefined) numbers += countValues(row);
        else row.comment = true;
        rows.push(row);
        if (kept !== "") texts.set(row, kept);
      }
      line += record.split("\n").length - 1;
    }
    checkLimit("cells", cells += rows.at(-1)?.cells.length ?? 0, file);
    start = end + 1;
  }
  if (separator === BLANKS) fitToWidth(rows, texts);
  else fitSeparated(rows, texts, separator);
  return { rows, separator };
}

/** Counts lines and cells before any is stored, so that too many are refused at once. */
function checkSize(text: string, separator: string, file: string): void {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  checkLimit("lines", lines, file);
  if (text.length < LIMITS.cells * (separator === BLANKS ? 2 : 1)) return;
  const code = separator.charCodeAt(0);
  let cells = 0;
  if (separator === BLANKS) {
    for (let at = text.indexOf(" "); at >= 0; at = text.indexOf(" ", at + 1)) {
      if (text.charCodeAt(at + 1) > code) cells++;
    }
  } else {
    cells = lines;
    for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, at + 1)) cells++;
  }
  checkLimit("cells", cells, file);
}
