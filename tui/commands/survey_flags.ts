/** The flags that say what a table's columns are, and which runs it holds. */
import { readTableFrom, type Table, tableOptionsShape, z } from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagOf, type Flags } from "./flags.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";

const schema = z.object({ roles: tableOptionsShape.roles, runs: tableOptionsShape.runs });

/** The options of those flags, with the table of conditions read. */
export type SurveyOptions = z.input<typeof schema> & { conditionsFrom?: Table };

/** Adds `--conditions-from`. */
export function addConditionsFlag(command: Command): Command {
  return command.option(
    "--conditions-from <file>",
    "a table with a line of conditions for each run; FILE#SHEET names a sheet",
  );
}

/** Adds `--role`, `--runs` and `--conditions-from`. */
export function addSurveyFlags(command: Command): Command {
  return addConditionsFlag(addFlags(command, schema.shape));
}

/** The table of conditions that the flag names. In a workbook it may be the sheet after a `#`. */
export async function conditionsTable(given: string | undefined): Promise<Table | undefined> {
  if (given === undefined) return undefined;
  const [, file = given, sheet] = /^(.+\.(?:xlsx?|ods))#(.+)$/i.exec(given) ?? [];
  return await readTableFrom(file, { sheet }, { spell: flagOf });
}

/** The options that {@link addSurveyFlags} gathered. */
export async function surveyOptions(flags: Flags): Promise<SurveyOptions> {
  const conditionsFrom = await conditionsTable(flags.conditionsFrom);
  return { ...flagsFor(schema, flags), ...conditionsFrom && { conditionsFrom } };
}
