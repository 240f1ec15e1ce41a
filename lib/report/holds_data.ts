import { readSource } from "../data/files.ts";
import { listSheets, readTable } from "../data/read_table.ts";
import { storedTable } from "../data/table.ts";
import type { Spec } from "../fit/spec.ts";

/**
 * Whether a file, or a sheet of it, holds the very table of one of these experiments. A saved result
 * has its data but not their paths, so this is how their file is known again.
 */
export async function holdsData(path: string, experiments: readonly Spec[]): Promise<boolean> {
  const tables = new Set(
    experiments.flatMap(Object.values).flatMap((value) =>
      Array.isArray(value?.rows) ? [JSON.stringify(value.rows)] : []
    ),
  );
  // What cannot be read, or may not be, is no data file of these.
  const bytes = await readSource(path).catch(() => new Uint8Array());
  const sheets = await listSheets(bytes, path).catch(() => []);
  for (const sheet of sheets.length > 0 ? sheets : [undefined]) {
    const table = await readTable(bytes, { sheet }).catch(() => undefined);
    if (table && tables.has(JSON.stringify(storedTable(table).rows))) return true;
  }
  return false;
}
