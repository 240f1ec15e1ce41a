import {
  checkTablePath,
  chooseColumns,
  counted,
  type CurveColumn,
  InputError,
  listOf,
  printable,
  quotePath,
  readOptionsSchema,
  readTableFrom,
  type Report,
  type Section,
  storedTable,
  type Table,
  writeTable,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagOf } from "./flags.ts";
import { terminalText } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";
import { isStudyFile } from "./study_input.ts";

/** A wider table than this is spectra, not the replicates of a curve. */
const MAX_REPLICATES = 12;

/** Which columns a fit of an extraction curve would take, if it could use the table. */
function curveSections(table: Table): Section[] {
  if (table.columns.length > MAX_REPLICATES + 1) return [];
  try {
    const { time, replicates } = chooseColumns(table, {}, (cause) => {
      throw new InputError(cause);
    });
    const shown = ({ name, index, unitText }: CurveColumn): string =>
      `${name || `column ${index + 1}`} in ${unitText}`;
    const lines = [`Time: ${shown(time)}`, `Replicates: ${listOf(replicates.map(shown))}`];
    return [{ kind: "text", title: "If fitted as an extraction curve", lines }];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function tableReport(table: Table): Report {
  const { columns, rows } = storedTable(table);
  const gaps = rows.reduce((sum, row) => sum + row.filter((cell) => cell === null).length, 0);
  const sizes = [counted(rows.length, "row"), counted(columns.length, "column")];
  return {
    title: `${table.file}: ${[...sizes, ...gaps ? [counted(gaps, "empty cell")] : []].join(", ")}`,
    sections: [
      {
        kind: "table",
        title: "",
        columns: columns.map((name, j) => name || `column ${j + 1}`),
        rows,
        digits: columns.map(() => 10),
        data: rows.length > 60 || columns.length > 8,
      },
      ...curveSections(table),
      { kind: "warnings", warnings: table.warnings ?? [] },
    ],
  };
}

/** Adds `kinefit table`. */
export function addTable(program: Command): void {
  const command = program.command("table").description("show how a data file is read")
    .argument("<file>", 'a data file, a URL or a folder of spectra ("-" is standard input)');
  addFlags(command, readOptionsSchema.shape)
    .option("--json", "print { columns, rows } as JSON, with null for an empty cell")
    .option("--out <file>", "also save the table as clean text; .csv has commas, others tabs")
    .option("--long", "save it as KIPET's lines of time, label and value")
    .action(async (file: string, flags) => {
      const { json, out, long } = flags;
      if (long && out === undefined) throw new InputError("Cannot use --long without --out");
      if (isStudyFile(file)) {
        throw new InputError(`Cannot read ${quotePath(file)}: it is a study; name its data file`, {
          file,
        });
      }
      if (out !== undefined) await checkTablePath(out, [file]);
      const table = await readTableFrom(file, flagsFor(readOptionsSchema, flags), {
        spell: flagOf,
      });
      const text = json
        ? JSON.stringify(storedTable(table))
        : await terminalText(tableReport(table));
      console.log("%s", text);
      for (const { message } of json ? table.warnings ?? [] : []) {
        console.error("%s", `Warning: ${message}`);
      }
      if (out === undefined) return;
      await writeTable(out, table, { layout: long ? "long" : "wide" });
      console.error("%s", `Saved ${printable(out)}`);
    });
}
