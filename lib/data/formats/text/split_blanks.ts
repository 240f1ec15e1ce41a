/**
 * Lines that are cut at blanks. An empty cell leaves no trace there and a name may hold blanks, so
 * each line is fitted to the width that most rows of numbers have.
 */
import { counted } from "../../../base/text.ts";
import {
  type Cell,
  countValues,
  EMPTY,
  isKind,
  isValue,
  readCell,
  type Row,
} from "../../tables/cells.ts";
import { BLANKS, splitLine } from "./split_line.ts";

/** Cuts a header into `width` names, if any usual way of spacing them gives that many. */
export function splitNames(line: string, width: number): string[] | undefined {
  const text = line.trim();
  const words = text.replace(/\s+\/\s+/g, "/").match(
    /"[^"]*"|(?:[([][^()[\]]*[)\]]|\S)+/g,
  ) ?? [];
  const joining = (tail: RegExp): string[] =>
    words.reduce<string[]>((names, word) => {
      if (names.length > 0 && tail.test(word)) names[names.length - 1] += ` ${word}`;
      else names.push(word.replace(/^"(.*)"$/, "$1"));
      return names;
    }, []);
  const ways = [
    text.split(/\s*\t\s*/),
    text.split(/\s{2,}|\t/),
    text.split(/\s*[;,|]\s*/),
    joining(/^[([]/),
    joining(/^[([]|^#?\d+$/),
    text.split(/(?<=[)\]])\s+/),
    joining(/^[([]|^(?:#?\d+|[A-Z])$/),
    words.every((word) => /^[([]/.test(word)) ? words : [],
  ];
  return ways.find((names) => names.length === width)?.map((name) =>
    name.replace(/^"(.*)"$/, "$1")
  );
}

/** A row's width without the words after its last value. */
function valueWidth({ cells }: Row): number {
  let width = cells.length;
  while (width > 0 && isKind(cells[width - 1], "text")) width--;
  return width;
}

/** The width that most rows of numbers have; of two as common, the larger. */
export function usualWidth(rows: readonly Row[], widthOf = valueWidth): number {
  const counts = new Map<number, number>();
  for (const row of rows) {
    const values = row.comment ? 0 : countValues(row);
    if (values === 0) continue;
    const width = widthOf(row);
    const weight = values < 2 ? 1e-6 : isValue(row.cells[0]) ? 1 : 0.2;
    counts.set(width, (counts.get(width) ?? 0) + weight);
  }
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

function spansOf(line: string): [number, number][] {
  return [...line.matchAll(/\S+/g)].map((word) => [word.index, word.index + word[0].length]);
}

/** Where each column starts and ends, if full lines are lined up on their left or right edges. */
function alignedColumns(lines: string[], width: number): [number, number][] | undefined {
  const spans = lines.map(spansOf).filter((line) => line.length >= width);
  if (spans.length < 2) return undefined;
  const columns: [number, number][] = [];
  for (let j = 0; j < width; j++) {
    const [starts, ends] = [0, 1].map((side) => spans.map((line) => line[j][side]));
    const span: [number, number] = [Math.min(...starts), Math.max(...ends)];
    if (new Set(starts).size > 1 && new Set(ends).size > 1) return undefined;
    if (j > 0 && span[0] < columns[j - 1][1] + 2) return undefined;
    columns.push(span);
  }
  return columns;
}

/** Puts the cells of a short line under the columns that they stand in. */
function place(line: string, cells: Cell[], columns: [number, number][]): Cell[] | undefined {
  const placed: Cell[] = columns.map(() => EMPTY);
  for (const [i, [start, end]] of spansOf(line).entries()) {
    const under = columns.flatMap(([from, to], j) => start < to && end > from ? [j] : []);
    if (under.length !== 1 || placed[under[0]] !== EMPTY) return undefined;
    placed[under[0]] = cells[i];
  }
  return placed;
}

/** Gives every row of a text that was cut at blanks the table's width, or a fault. */
export function fitToWidth(rows: Row[], texts: Map<Row, string>): void {
  const width = usualWidth(rows);
  if (width === 0) return;
  const full = [...texts].filter(([row]) =>
    !row.comment && isValue(row.cells[0]) && valueWidth(row) === width
  );
  const columns = alignedColumns(full.slice(0, 200).map(([, text]) => text), width);
  let started = false;
  for (const row of rows) {
    const text = texts.get(row) ?? "";
    const cells = row.cells;
    const values = countValues(row);
    if (cells.length === 0) continue;
    const labelled = isKind(cells[0], "text") && cells.length === width && values === width - 1;
    if (row.comment || values === 0 || (!isValue(cells[0]) && !labelled && !started)) {
      const names = splitNames(text, width) ?? splitNames(text, width + 1) ??
        (row.comment || width < 3 ? undefined : splitNames(text, width - 1)?.toSpliced(0, 0, ""));
      row.cells = (names ?? [text]).map(readCell);
      continue;
    }
    const isFirst = !started;
    started ||= values >= 2;
    if (cells.length > width && isKind(cells[width], "text")) {
      const remark = splitLine(text, BLANKS).slice(width).join(" ");
      row.cells = [...cells.slice(0, width), { kind: "text", text: remark }];
    } else if (cells.length !== width) {
      const placed = columns && cells.length < width ? place(text, [...cells], columns) : undefined;
      const isHeader = isFirst && cells.length === width - 1 && (width > 6 || /^\s/.test(text));
      if (placed || isHeader) row.cells = placed ?? [EMPTY, ...cells];
      else {
        row.fault = `expected ${counted(width, "cell")} as on the other lines, found ` +
          `${cells.length}; between spaces, write NA for a missing value`;
      }
    }
  }
}
