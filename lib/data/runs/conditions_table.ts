/** Looks up each run in a table of conditions. */
import { optionName } from "../../base/message.ts";
import { quote, suggest } from "../../base/text.ts";
import type { Table } from "../table.ts";
import { columnsIn, type TableColumn } from "./column.ts";
import { cellTexts } from "./groups.ts";
import { readHeading } from "./heading.ts";
import { refusalFor } from "./roles.ts";
import type { RunCondition } from "./stated_conditions.ts";
import { GROUP_LABEL, RUN_LABEL } from "./words.ts";

/** One run's line of a table of conditions. */
interface Line {
  label: string;
  conditions: RunCondition[];
}

/** A label as it is compared: "Run 01" is "run_1". */
function fold(label: string): string {
  return label.normalize().toLowerCase().replace(/(?<![\d.,])0+(?=\d)/g, "").replace(
    /(?<!\d)[\s_#-]+|[\s_#-]+(?!\d)/g,
    "",
  );
}

/** A label's number, so that the sheet "Run 2" finds the line "2". */
function numberIn(label: string): string {
  return /^\D*(\d+)$/.exec(fold(label))?.[1] ?? fold(label);
}

function linesBy(labels: TableColumn, columns: TableColumn[]): Line[] {
  const others = columns.filter((one) => one !== labels && !one.texts && one.name !== "");
  return cellTexts(labels).map((label, i) => ({
    label,
    conditions: others.map(({ name, unit, values }) => ({ name, unit, value: values[i] })),
  }));
}

/** The lines of a table that has a column for each run, and the conditions' names down its side. */
function linesAcross(columns: TableColumn[]): Line[] {
  const names = columns.find(({ texts }) => texts)?.texts?.map(readHeading) ?? [];
  return columns.filter(({ texts }) => !texts && names.length > 0).map(({ header, values }) => ({
    label: header,
    conditions: names.map(({ name, unit }, i) => ({ name, unit, value: values[i] })),
  }));
}

/** The lines that each label has, under the reading of the table that finds the most labels. */
function bestMatch(table: Table, labels: readonly string[]): { lines: Line[]; found: Line[][] } {
  const columns = columnsIn(table);
  const labelling = columns.filter(({ texts, name, index }) =>
    texts || RUN_LABEL.test(name) || GROUP_LABEL.test(name) || (index === 0 && !table.labels)
  );
  const readings = [...labelling.map((one) => linesBy(one, columns)), linesAcross(columns)];
  const matches = [fold, numberIn].flatMap((keyOf) =>
    readings.map((lines) => {
      const byKey = new Map<string, Line[]>();
      for (const line of lines) {
        byKey.set(keyOf(line.label), [...byKey.get(keyOf(line.label)) ?? [], line]);
      }
      // Numbers alone match only where one side has nothing else: "A1" is not "B1".
      const agrees = (label: string, line: Line): boolean =>
        keyOf === fold || [label, line.label].some((text) => /^\d+$/.test(text));
      return {
        lines,
        found: labels.map((label) =>
          byKey.get(keyOf(label))?.filter((line) => agrees(label, line)) ?? []
        ),
      };
    })
  );
  const count = ({ found }: { found: Line[][] }): number =>
    found.filter(({ length }) => length > 0).length;
  return matches.reduce((best, match) => count(match) > count(best) ? match : best);
}

/** The labels that a table of conditions has a line for. */
export function listedIn(table: Table, labels: readonly string[]): string[] {
  const { found } = bestMatch(table, labels);
  return labels.filter((_, i) => found[i].length > 0);
}

/**
 * The conditions of each of some runs. An empty cell states none.
 *
 * @throws {InputError} If a run has no line, or several.
 */
export function conditionsOfRuns(table: Table, labels: readonly string[]): RunCondition[][] {
  const refuse = refusalFor(table);
  const { lines, found } = bestMatch(table, labels);
  return labels.map((label, i) => {
    const [line, second] = found[i];
    if (second) {
      refuse(`the run ${quote(label)} has more than one line of conditions`, "conditionsFrom");
    }
    if (!line) {
      const known = lines.map((one) => one.label);
      refuse(
        `${optionName("conditionsFrom")} has no line for the run ${quote(label)}${
          suggest(label, known)
        }`,
        "conditionsFrom",
      );
    }
    return line.conditions.filter(({ value }) => !Number.isNaN(value));
  });
}
