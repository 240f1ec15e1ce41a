/** Cuts one line into cells, and works out what the lines of a text should be cut at. */
import { isKind, isValue, readCell } from "../../tables/cells.ts";

/** The separator that stands for any run of blanks. */
export const BLANKS = " ";
/** The marks that start a comment. A spreadsheet's errors, such as `#N/A`, are cells. */
const MARKER = String
  .raw`(?:#(?!N/[AD]\b|N[VB]\b|[A-Z/0]{3,}[!?]|Н/Д)|//)`;
const COMMENT = new RegExp(String.raw`^\s*(?:${MARKER}#*|[%!](?![,;\t]))`, "u");
const REMARK = new RegExp(
  String
    .raw`(?<=[\d"]|\b(?:NA|NaN|nan)|[-.])(?:\s{0,40}[,;|]){0,40}\s{0,80}${MARKER}(?!\d+[,;\t])|(?<=\d)\s{1,80}[%!] \p{L}`,
  "u",
);

/** The text of a line that is a comment, or nothing if it is not one. */
export function commentOf(line: string): string | undefined {
  const marker = COMMENT.exec(line);
  return marker ? line.slice(marker[0].length) : undefined;
}

/** Cuts a line at a separator, but not within quotes. */
export function splitLine(line: string, separator: string): string[] {
  if (separator === BLANKS) {
    return (line.match(/"[^"]*"(?!\S)|\S+/g) ?? []).map((cell) => cell.replace(/^"(.*)"$/s, "$1"));
  }
  // The bars at the ends of a Markdown row are not separators.
  if (separator === "|") line = line.trim().replace(/^\||\|$/g, "").replace(/\*\*|`/g, "");
  if (!/["']/.test(line)) return line.split(separator);
  const cells: string[] = [];
  const quoted = / *(?:"((?:[^"]|"")*)"|'([^']*)') */y;
  for (let at = 0; at <= line.length;) {
    quoted.lastIndex = at;
    const match = quoted.exec(line);
    const closed = match && (line[quoted.lastIndex] ?? separator) === separator;
    const found = line.indexOf(separator, closed ? quoted.lastIndex : at);
    const end = found < 0 ? line.length : found;
    cells.push(closed ? match[2] ?? match[1].replaceAll('""', '"') : line.slice(at, end));
    at = end + 1;
  }
  return cells;
}

/** A row of numbers without the comment after it. Other lines keep a `#`, as in `Run 1 #2`. */
export function withoutRemark(line: string, separator: string): string {
  const remark = /[#%!]|\/\//.test(line) ? REMARK.exec(line) : null;
  if (!remark) return line;
  const head = line.slice(0, remark.index) + remark[0].replace(/\s*[#/%!].*$/s, "");
  const inQuotes = head.split('"').length % 2 === 0;
  return !inQuotes && splitLine(head, separator).map(readCell).some(isValue) ? head : line;
}

/** Whether a cell is really several numbers that the wrong separator left together. */
export function isLump(text: string, allowWords: boolean): boolean {
  const pieces = text.trim().split(/[\s;,|]+/, 12);
  const numbers = pieces.filter((piece) => piece === "" || isValue(readCell(piece))).length;
  return numbers >= 2 && numbers >= (allowWords ? pieces.length / 2 : pieces.length);
}

/** The separator that turns the most lines into rows of numbers, and leaves the fewest lumps. */
export function guessSeparator(lines: readonly string[], decimal?: string): string {
  const scores = ["\t", ";", "|", ",", BLANKS].map((separator) => {
    let [rows, lumps] = [0, 0];
    if (separator !== BLANKS && !lines.some((line) => line.includes(separator))) {
      return { separator, rows, lumps };
    }
    for (const line of lines) {
      const texts = splitLine(withoutRemark(line, separator), separator).slice(0, 40);
      const cells = texts.map(readCell);
      const values = cells.filter(isValue).length;
      if (cells.some((cell, i) => isKind(cell, "text") && isLump(texts[i], values < 2))) lumps++;
      else if (values >= 1 && cells.length >= 2) rows++;
      if (separator === decimal && values >= 2 && !line.includes('"')) lumps++;
    }
    return { separator, rows, lumps };
  }).filter(({ rows }) => rows > 0);
  const fewest = Math.min(...scores.map(({ lumps }) => lumps));
  // One stray lump in a file that is otherwise cut cleanly is a typo, to be reported as one.
  const clean = scores.filter(({ lumps }) => lumps === fewest);
  const most = Math.max(...clean.map(({ rows }) => rows));
  return clean.find(({ rows }) => rows >= most / 3)?.separator ??
    ["\t", ";", ","].find((mark) => lines.some((line) => line.includes(mark))) ?? BLANKS;
}
