import assert from "node:assert/strict";
import { readTable } from "../../../lib/data/read_table.ts";
import { assertClose, assertRefused } from "../../../tests/testing.ts";
import { readCases, type Suite } from "../suite.ts";

interface TableCase {
  file: string;
  columns?: string[];
  rows?: (number | null)[][];
  error?: string[];
}

/** Each file gives its rows and columns with no options, or is refused at the right place. */
export const cases: Suite = async (folder) => {
  const expected = await readCases(`${folder}/tables/expected.json`);
  return expected.cases.map(({ file, columns, rows = [], error }: TableCase) => ({
    name: file,
    async run(): Promise<void> {
      const path = `${folder}/tables/${file}`;
      if (error) return void await assertRefused(() => readTable(path), ...error);
      const table = await readTable(path);
      if (columns) assert.deepEqual(table.columns, columns);
      const gaps = (list: (number | null)[][]): boolean[][] =>
        list.map((row) => row.map((cell) => Number.isNaN(cell ?? NaN)));
      assert.deepEqual(gaps(table.rows), gaps(rows));
      const values = (list: (number | null)[][]): number[] => list.flat().map((cell) => cell || 0);
      assertClose(values(table.rows), values(rows), { atol: 1e-9 });
    },
  }));
};
