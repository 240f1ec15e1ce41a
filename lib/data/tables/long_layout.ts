/** The long layout, with a time, a label and a value on each line: recognising it, and making it wide. */
import type { Warning } from "../../base/report.ts";
import { quote, titled } from "../../base/text.ts";
import { findUnit } from "../../expr/units.ts";
import { checkLimit } from "../limits.ts";
import { lineName, refusal, type TableSource } from "../place.ts";
import { COUNTER, REMARK, REPLICATE_LABEL, RUN_LABEL, spreadIn } from "../runs/words.ts";
import type { Table } from "../table.ts";
import { textOf } from "./cells.ts";
import type { CellBlock } from "./find_block.ts";
import { isTimeHeader, splitHeader } from "./header.ts";
import type { ParsedColumn } from "./parsed_column.ts";
import { leftOutWarnings, type Numbers } from "./read_block.ts";

const LABEL_NAME = /wave|lambda|λ|^nm$|^wl$|shift|channel|label|species|compo|^(?:run|rep\w*)$/i;
/** A column that names what each line measures, and one that holds a value of whatever that is. */
const MEASURED_NAME =
  /^(?:name|nome|nombre|nom|species|esp[eé]cie|compo[a-zà-ž]*|analyte?|analito|substan[a-zà-ž]*|stoff|variable|observ[a-zà-ž]*|metabolite|chemical|key)(?:[ _]?(?:name|id))?$/i;
const VALUE_NAME =
  /^(?:values?|val(?:or|eur|ore)?|wert|[ck]on[cz][a-zà-ž]*\.?|c|y|amount|result|measure(?:ment|d)?|reading|response|signal|residue)$/i;
const UNIT_NAME = /^(?:units?|unidade?|unit[eé]|einheit)$/i;

/** The columns of a long table. */
export interface LongColumns {
  time: ParsedColumn;
  label: ParsedColumn;
  value: ParsedColumn;
  /** The columns that say more about each line: its run, its conditions, its spread or its unit. */
  others: ParsedColumn[];
}

/** The columns of a table whose headers say that it is long, however many others it has. */
function headedColumns(used: ParsedColumn[]): LongColumns | undefined {
  const numeric = used.filter(({ kind }) => kind === "numbers");
  const label = used.find(({ kind, name }) => kind === "text" && MEASURED_NAME.test(name));
  const [value, second] = numeric.filter(({ name }) => VALUE_NAME.test(splitHeader(name).name));
  const times = numeric.filter(({ name }) => isTimeHeader(name));
  const time = times.find(({ name }) => name !== "T") ?? times[0];
  if (!label || !value || second || !time) return undefined;
  return { time, label, value, others: used.filter((one) => ![time, label, value].includes(one)) };
}

/** Whether labels and times repeat as they do on a grid of both. */
function fillsGrid({ rows }: Numbers, block: CellBlock, { time, label }: LongColumns): boolean {
  const isText = label.kind === "text";
  if (isText && label.plain + label.tokens.length < rows.length) return false;
  if (!isText && label.name !== "" && !LABEL_NAME.test(label.name)) return false;
  const labelAt = (i: number): string | number =>
    isText ? textOf(block.data[i].cells[label.index]) : rows[i][label.index];
  const seen = new Map<number, Set<string | number>>();
  const labels = new Set<string | number>();
  for (const [i, row] of rows.entries()) {
    labels.add(labelAt(i));
    seen.set(row[time.index], (seen.get(row[time.index]) ?? new Set()).add(labelAt(i)));
  }
  const pairs = [...seen.values()].reduce((sum, set) => sum + set.size, 0);
  const repeats = labels.size > 1 && labels.size < rows.length && seen.size < pairs;
  if (isText) {
    return repeats && (pairs >= rows.length / 2 || pairs >= 0.75 * seen.size * labels.size);
  }
  // Replicates that repeat a time and, by chance, a value fill little of the grid.
  return repeats && pairs >= 0.9 * rows.length && pairs >= 1.5 * Math.max(seen.size, labels.size) &&
    pairs >= 0.5 * seen.size * labels.size && !labels.has(NaN);
}

/**
 * The columns of the table, if it is long or is declared to be.
 *
 * @throws {InputError} If it is declared long, and has no time, label and value.
 */
export function longColumns(
  numbers: Numbers,
  block: CellBlock,
  source: TableSource,
  forced: boolean,
): LongColumns | undefined {
  const present = numbers.columns.filter(({ kind }) => kind !== "aside");
  const isRemark = ({ kind, name, plain, tokens }: ParsedColumn): boolean =>
    kind === "text" && (REMARK.test(name) || plain + tokens.length < numbers.rows.length / 2);
  const used = present.filter((column) => !isRemark(column));
  const headed = headedColumns(used);
  if (headed) return headed;
  const isIndex = used.length === 4 && used[0].kind === "numbers" && COUNTER.test(used[0].name) &&
    numbers.rows.every((row, i) => row[used[0].index] === numbers.rows[0][used[0].index] + i);
  const three = present.length === 3 && forced ? present : used.slice(isIndex ? 1 : 0);
  const isLabelFirst = three.length === 3 &&
    (three[0].kind === "text" || (isTimeHeader(three[1].name) && LABEL_NAME.test(three[0].name)));
  const [time, label, value] = isLabelFirst ? [three[1], three[0], three[2]] : three;
  const found = { time, label, value, others: [] };
  if (three.length === 3 && time.kind === "numbers" && value.kind === "numbers") {
    return forced || fillsGrid(numbers, block, found) ? found : undefined;
  }
  if (!forced) return undefined;
  throw refusal(
    source,
    `expected a time, a label and a value on each line, found ${numbers.columns.length} columns`,
  );
}

/** Whether the labels are names, or numbers of runs, as opposed to wavelengths. */
export function hasNamedLabels({ label }: LongColumns): boolean {
  return label.kind === "text" || RUN_LABEL.test(label.name) || REPLICATE_LABEL.test(label.name);
}

/** The one unit that each label's lines state. */
function unitsByLabel(
  block: CellBlock,
  source: TableSource,
  { label, others }: LongColumns,
): Map<string, string> {
  const column = others.find(({ name }) => UNIT_NAME.test(name));
  const units = new Map<string, string>();
  for (const { cells, line } of column ? block.data : []) {
    const [name, unit] = [label, column!].map(({ index }) => textOf(cells[index]));
    if (unit === "") continue;
    if ((units.get(name) ?? unit) !== unit) {
      const cause = `${quote(name)} is in ${quote(unit)} here, but in ${
        quote(units.get(name)!)
      } before; use one unit`;
      throw refusal(source, cause, { line, index: column!.index });
    }
    units.set(name, unit);
  }
  return units;
}

/**
 * The wide form of a long table. A named label that has several values at one time gets a row for
 * each, as they are replicates.
 *
 * @throws {InputError} If a line lacks its time or its label.
 */
export function widen(
  numbers: Numbers,
  block: CellBlock,
  source: TableSource,
  long: LongColumns,
): Table & { warnings: Warning[] } {
  const { time, label, value, others } = long;
  const spread = others.find(({ kind, name }) => kind === "numbers" && spreadIn(name));
  const carried = others.filter((one) => one !== spread && !UNIT_NAME.test(one.name));
  const isNamed = hasNamedLabels(long);
  const repeats = new Map<string, number>();
  const entries = numbers.rows.map((row, i) => {
    const { cells, line } = block.data[i];
    const at = row[time.index];
    const name = label.kind === "text" ? textOf(cells[label.index]) : row[label.index];
    if (Number.isNaN(at) || name === "" || Number.isNaN(name)) {
      throw refusal(source, "expected a time and a label before the value", { line });
    }
    if (!isNamed) return { i, at, name, place: at as string | number };
    const place = [at, ...carried.map(({ index }) => textOf(cells[index]))].join("\n");
    const turn = repeats.get(`${name}\n${place}`) ?? 0;
    repeats.set(`${name}\n${place}`, turn + 1);
    return { i, at, name, place: `${place}\n${turn}` };
  });
  const firsts = new Map<string | number, typeof entries[0]>();
  for (const entry of entries) if (!firsts.has(entry.place)) firsts.set(entry.place, entry);
  const places = [...firsts.values()];
  // With further columns the order of the lines may be that of the runs.
  if (carried.length === 0) places.sort((a, b) => a.at - b.at);
  const names = [...new Set(entries.map(({ name }) => name))];
  if (label.kind !== "text") names.sort((a, b) => Number(a) - Number(b));
  const units = unitsByLabel(block, source, long);
  const { unit: common = "" } = splitHeader(value.name);
  const unitOf = (name: string): string => units.get(name) ?? (findUnit(common) ? common : "");
  const leading = [time, ...carried.filter(({ kind }) => kind === "numbers")];
  const columns = [
    time.name || "time",
    ...leading.slice(1).map(({ name }) => name),
    ...names.map(String).flatMap((
      name,
    ) => [titled(name, unitOf(name)), ...spread ? [`${name} ${spread.name}`] : []]),
  ];
  checkLimit("cells", places.length * columns.length, source.file);
  const rowOf = new Map(places.map(({ place }, r) => [place, r]));
  const columnOf = new Map(names.map((name, k) => [name, leading.length + k * (spread ? 2 : 1)]));
  const rows = places.map(({ i }) =>
    columns.map((_, j) => j < leading.length ? numbers.rows[i][leading[j].index] : NaN)
  );
  const clashes: typeof entries = [];
  for (const entry of entries) {
    const [row, j] = [rows[rowOf.get(entry.place)!], columnOf.get(entry.name)!];
    const own = numbers.rows[entry.i];
    if (Number.isNaN(own[value.index])) continue;
    if (!Number.isNaN(row[j]) && row[j] !== own[value.index]) clashes.push(entry);
    row[j] = own[value.index];
    if (spread) row[j + 1] = own[spread.index];
  }
  const warnings = clashes.slice(0, 1).map(({ at, name, i }) => ({
    code: "duplicate",
    message: `${quote(String(name))} has a second value at time ${at}, on ` +
      `${
        lineName(source, block.data[i].line)
      } (${clashes.length} such in all). The last one is used; give ` +
      "replicates labels of their own.",
  }));
  const censored = numbers.censored.filter(({ column }) => column === value.index).map((cell) => {
    const { place, name } = entries[cell.row];
    return { ...cell, row: rowOf.get(place)!, column: columnOf.get(name)! };
  });
  const texts = numbers.columns.filter((one) =>
    one.kind === "text" && one !== label && !UNIT_NAME.test(one.name)
  );
  const labels = texts.map(({ name, index }) => ({
    name,
    values: places.map(({ i }) => textOf(block.data[i].cells[index])),
  }));
  const lines = places.map(({ i }) => block.data[i].line);
  return {
    columns,
    rows,
    censored,
    labels,
    lines,
    warnings: [...warnings, ...leftOutWarnings(texts, source)],
  };
}
