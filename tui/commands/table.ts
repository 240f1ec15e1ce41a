import {
  checkTablePath,
  chooseColumns,
  counted,
  type CurveColumn,
  curveVocabulary,
  InputError,
  isTextWarning,
  looksLikeSpectra,
  messageOf,
  printable,
  quotePath,
  readOptionsSchema,
  readTableFrom,
  type Report,
  roleLines,
  runsTable,
  type Section,
  shortList,
  storedTable,
  surveyTable,
  type Table,
  writeTable,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagOf } from "./flags.ts";
import { terminalText } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";
import { isStudyFile } from "./study_input.ts";
import { addSurveyFlags, type SurveyOptions, surveyOptions } from "./survey_flags.ts";

/** What a fit would make of the table: each column's role, its runs, and an extraction curve's units. */
function surveySections(table: Table, options: SurveyOptions): Section[] {
  if (table.columns.length < 2 || looksLikeSpectra(table.columns)) return [];
  const curve = curveLines(table, options);
  try {
    const { columns, runs } = surveyTable(
      table,
      options,
      curve.length > 0 ? curveVocabulary() : undefined,
    );
    return [
      { kind: "text", title: "Roles", lines: roleLines(columns) },
      ...runs.length > 0 ? [runsTable(runs)] : [],
      ...curve.length > 0
        ? [{ kind: "text" as const, title: "If fitted as an extraction curve", lines: curve }]
        : [],
    ];
  } catch (error) {
    if (
      !(error instanceof InputError) || Object.values(options).some((value) => value !== undefined)
    ) throw error;
    return [{ kind: "text", title: "Roles", lines: [messageOf(error)] }];
  }
}

/** Which columns a fit of an extraction curve would take, if it could use the table. */
function curveLines(table: Table, { roles }: SurveyOptions): string[] {
  try {
    const { time, solvent, replicates } = chooseColumns(table, { roles });
    const shown = ({ name, column, unitText }: CurveColumn): string =>
      `${name || `column ${column.index + 1}`}${unitText && ` in ${unitText}`}`;
    const isAxis = solvent?.column === time.column;
    return [
      `${isAxis ? "Solvent" : "Time"}: ${shown(time)}`,
      ...solvent && !isAxis ? [`Solvent: ${solvent.column.name} in ${solvent.unitText}`] : [],
      `Replicates: ${shortList(replicates.map(shown))}`,
    ];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function tableReport(table: Table, options: SurveyOptions): Report {
  const { columns, rows } = storedTable(table);
  const shown: (number | string | null)[][] = rows;
  for (const { row, column, side, limit = "limit" } of table.censored ?? []) {
    shown[row][column] = `${side === "below" ? "<" : ">"}${limit}`;
  }
  const gaps = rows.reduce((sum, row) => sum + row.filter((cell) => cell === null).length, 0);
  const sizes = [counted(rows.length, "row"), counted(columns.length, "column")];
  return {
    title: `${table.file}: ${[...sizes, ...gaps ? [counted(gaps, "empty cell")] : []].join(", ")}`,
    sections: [
      {
        kind: "table",
        title: "",
        columns: columns.map((name, j) => name || `column ${j + 1}`),
        rows: shown,
        digits: columns.map(() => 10),
        data: rows.length > 60 || columns.length > 8,
      },
      ...surveySections(table, options),
      // The roles say what becomes of each column of text.
      { kind: "warnings", warnings: table.warnings?.filter((one) => !isTextWarning(one)) ?? [] },
    ],
  };
}

/** Adds `kinefit table`. */
export function addTable(program: Command): void {
  const command = program.command("table").description("show how a data file is read")
    .argument("<file>", 'a data file, a URL or a folder of spectra ("-" is standard input)');
  addSurveyFlags(addFlags(command, readOptionsSchema.shape))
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
      const options = await surveyOptions(flags);
      const text = json
        ? JSON.stringify(storedTable({ ...table, labels: undefined }))
        : await terminalText(tableReport(table, options));
      console.log("%s", text);
      for (const { message } of json ? table.warnings ?? [] : []) {
        console.error("%s", `Warning: ${message}`);
      }
      if (out === undefined) return;
      for (const { message } of json ? [] : table.warnings?.filter(isTextWarning) ?? []) {
        console.error("%s", `Warning: ${message}`);
      }
      await writeTable(out, table, { layout: long ? "long" : "wide" });
      console.error("%s", `Saved ${printable(out)}`);
    });
}
