/** Names the columns from the rows above the data: a header, a row of units, a row of groups. */
import { findUnit } from "../../expr/units.ts";
import { countValues, isBlank, isKind, isValue, type Row, textOf } from "./cells.ts";
import type { CellBlock } from "./find_block.ts";
import { isTimeHeader, isTimeUnit, splitHeader, withUnit } from "./header.ts";

const BRACKETED = /^[([](.*)[)\]]$/;
const CLOCK_UNIT = /^(?:h+|m+|min)(?::(?:m+|min|s+|sec)){1,2}$/i;

function unitIn(text: string): string {
  return (BRACKETED.exec(text)?.[1] ?? text.replace(/^(?:in |\/ ?)(?=\S)/, "")).trim();
}

/** Whether a row gives units, as opposed to names that happen to spell some: `t`, `m`, `C`. */
function isUnitRow(texts: string[], isUnderNames: boolean): boolean {
  const filled = texts.filter((text) => text !== "" && text !== "-");
  // "m (g)" is a name with its unit, and not metres times grams.
  if (filled.length === 0 || filled.some((text) => /^\p{L}[^/*·]*[([].*[)\]]$/u.test(text))) {
    return false;
  }
  const first = unitIn(texts[0]);
  const isTime = isTimeUnit(first) || CLOCK_UNIT.test(first);
  const isKnown = (text: string): boolean => text !== "t" && findUnit(unitIn(text)) !== undefined;
  if (!isUnderNames) return isTime && filled.length > 1 && filled.slice(1).every(isKnown);
  if (isTime || filled.every((text) => BRACKETED.test(text) && !/^\[[A-Z]/.test(text))) return true;
  return filled.every((text) => isKnown(text) || /^(?:a\.? ?u\.?|abs|od)$/i.test(text)) &&
    filled.some((text) => !/^[A-Z]$/.test(text));
}

/** Adds what a row of headings over groups of columns says: their unit, or a missing name. */
function addGroups(names: string[], groups: string[], columns: number[]): void {
  const repeats = new Set(columns.map((j) => names[j])).size < columns.length;
  let group = "";
  for (const j of columns) {
    group = groups[j] || (j === columns[1] ? "" : group);
    const { name, unit } = splitHeader(group);
    if (names[j] === "") names[j] = group;
    else {
      if (repeats && j !== columns[0] && name) names[j] = `${name} ${names[j]}`;
      const applies = unit && findUnit(unit) && (j !== columns[0] || isTimeUnit(unit));
      if (applies && !splitHeader(names[j]).unit) names[j] = withUnit(names[j], unit);
    }
  }
}

/** The names of a block's columns by their place in the file, and a header that did not fit. */
export function nameColumns(
  { data, above, key }: CellBlock,
  forced?: Row,
): { names?: string[]; unused?: Row } {
  const sample = data.slice(0, 20);
  const width = sample.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const columns = Array.from({ length: width - key }, (_, j) => j + key)
    .filter((j) => sample.some(({ cells }) => isValue(cells[j])));
  const textsOf = (row: Row): string[] =>
    Array.from({ length: Math.max(width, row.cells.length) }, (_, j) => textOf(row.cells[j]));
  const over = (row: Row): string[] => columns.map((j) => textOf(row.cells[j]));
  const isNames = (row: Row): boolean => {
    const texts = over(row);
    if (row === forced) return true;
    if (row.comment) {
      // A row of data that was commented out, or a setting, names nothing.
      return texts.every(Boolean) && !isValue(row.cells[key]) && !/[:=]/.test(texts[0]) &&
        (countValues(row) === 0 || isTimeHeader(texts[0]));
    }
    if (isValue(row.cells[key])) return false;
    return texts.slice(1).some(Boolean) ||
      (isKind(row.cells[key], "text") &&
        (columns.length === 1 || isTimeHeader(texts[0]) && texts[0].length < 16));
  };
  const near = above.filter((row) => !isBlank(row)).slice(0, 40);
  const plain = near.filter((row) => !row.comment).slice(0, 3).filter(isNames);
  const comments = near.filter((row) => row.comment && isNames(row));
  const timed = [...plain, ...comments].find((row) => isTimeHeader(textOf(row.cells[key])));
  let lowest = plain[0] ?? (comments[0] === near[0] ? comments[0] : timed);
  if (timed?.comment && !isUnitRow(over(lowest), true) && near.indexOf(timed) < 3) lowest = timed;
  if (forced && !(lowest && isUnitRow(over(lowest), true))) lowest = forced;
  if (!lowest) {
    const unused = near[0] && /[([]\p{L}+[)\]]/u.test(textsOf(near[0]).join(" "));
    return { unused: unused ? near[0] : undefined };
  }

  let header = lowest;
  const next = near[near.indexOf(lowest) + 1];
  const isUnder = Boolean(next) && isNames(next) && lowest !== forced &&
    (countValues(next) === 0 || isTimeHeader(textOf(next.cells[key])));
  let names = textsOf(lowest);
  if (isUnitRow(over(lowest), isUnder)) {
    const units = names.map(unitIn);
    if (isUnder) header = next;
    names = isUnder ? textsOf(header) : units.map((_, j) => j === key ? "time" : "");
    // A unit that is merged across the replicates is written under the first alone.
    const stem = (j: number): string => (names[j] ?? "").replace(/[\d\s_.#-]+|\b[a-z]$/gi, "");
    for (const j of columns.slice(2)) {
      if (units[j] === "" && isUnder && stem(j) === stem(j - 1)) units[j] = units[j - 1];
    }
    for (const [j, unit] of units.entries()) {
      if (unit === "" || unit === "-" || splitHeader(names[j] ?? "").unit === unit) continue;
      names[j] = `${names[j] ?? ""} (${unit})`.trim();
    }
  }
  const upper = above[above.indexOf(header) + 1];
  if (upper && !upper.comment && countValues(upper) === 0 && over(upper).slice(1).some(Boolean)) {
    addGroups(names, textsOf(upper), columns);
  }
  // A heading that is merged across the replicates gives all of them its unit.
  for (const [i, j] of columns.entries()) {
    const { name, unit } = splitHeader(names[j - 1] ?? "");
    const isFilled = sample.filter(({ cells }) => isValue(cells[j])).length > sample.length / 2;
    if (i > 1 && names[j] === "" && unit && isFilled) {
      names[j] = `${name.replace(/ \d+$/, "")} ${i} (${unit})`;
    }
  }
  return { names };
}
