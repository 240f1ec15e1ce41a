/** A dataset's roles and runs, as its forms now have them. */
import {
  type ColumnRole,
  counted,
  curveVocabulary,
  InputError,
  roleLines,
  shortList,
  surveyTable,
  type TableOptions,
  type TableSurvey,
} from "../../../lib/front_end.ts";
import { type Dataset, specOf } from "../draft.ts";

/** A form has room for this many columns. A wider table is spectra. */
export const MAX_COLUMNS = 200;

/** The roles that the other rows of the form have chosen, and then those of `roles`. */
function chosenRoles(dataset: Dataset): Record<string, ColumnRole> {
  const { time, replicates, columns = {}, roles } = specOf(dataset) as TableOptions & {
    time?: number | string;
    replicates?: (number | string)[];
    columns?: Record<string, unknown>;
  };
  return {
    ...Object.fromEntries(
      Object.keys(columns).filter((key) => columns[key] === false).map((key) => [key, "note"]),
    ),
    ...Object.fromEntries((replicates ?? []).map((key) => [key, "measurement"])),
    ...time !== undefined && { [time]: "axis" },
    ...roles,
  } as Record<string, ColumnRole>;
}

/** @throws {InputError} If the table cannot be read as the form now has it. */
export function surveyOf(
  dataset: Dataset,
  runs = specOf(dataset).runs as TableOptions["runs"],
): TableSurvey {
  const { perFlask } = specOf(dataset) as { perFlask?: boolean };
  const vocabulary = dataset.kind === "curve" ? curveVocabulary(perFlask) : undefined;
  return surveyTable(dataset.table, { roles: chosenRoles(dataset), runs }, vocabulary);
}

function quietSurvey(dataset: Dataset, runs?: false): TableSurvey | undefined {
  try {
    return surveyOf(dataset, runs);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The role of each column of the table as it stands, or none while it reads two ways. */
export function rolesOf(dataset: Dataset): TableSurvey["columns"] {
  return quietSurvey(dataset, false)?.columns ?? [];
}

/** The role of each column once the table is split into its runs. */
export function surveyRoles(dataset: Dataset): TableSurvey["columns"] {
  return quietSurvey(dataset)?.columns ?? [];
}

/** A line that names the table's runs, if it has several. */
export function runsLines(dataset: Dataset): string[] {
  const names = quietSurvey(dataset)?.runs.map(({ name }) => name!) ?? [];
  return names.length > 0 ? [`${counted(names.length, "run")}: ${shortList(names)}.`] : [];
}

/** What the table holds beside its axis and its measurements, in a line each for roles and runs. */
export function surveyLines(dataset: Dataset): string[] {
  if (dataset.kind === "spectra") return [];
  const others = surveyRoles(dataset).filter(({ role }) =>
    role !== "axis" && role !== "measurement"
  );
  return [...others.length > 0 ? [`${roleLines(others).join(". ")}.`] : [], ...runsLines(dataset)];
}
