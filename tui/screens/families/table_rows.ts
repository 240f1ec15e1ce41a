/** The rows of the preview that change a column's role and say where the runs are. */
import {
  type ColumnRole,
  counted,
  curveVocabulary,
  InputError,
  ROLE_WORDS,
  roleLines,
  shortList,
  surveyTable,
  type TableOptions,
  type TableSurvey,
} from "../../../lib/front_end.ts";
import { type Dataset, specOf, valuesOf } from "../draft.ts";
import { choice, type FormRow } from "../widgets/cells.ts";

/** A form has room for this many columns. A wider table is spectra. */
export const MAX_COLUMNS = 200;

const ROLES = Object.keys(ROLE_WORDS) as ColumnRole[];
/** The column whose role each dataset's form shows. */
const SHOWN = new WeakMap<Dataset, number>();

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

/** What the table holds beside its axis and its measurements, in a line each for roles and runs. */
export function surveyLines(dataset: Dataset): string[] {
  const { columns = [], runs = [] } = dataset.kind === "spectra" ? {} : quietSurvey(dataset) ?? {};
  const others = columns.filter(({ role }) => role !== "axis" && role !== "measurement");
  return [
    ...others.length > 0 ? [`${roleLines(others).join(". ")}.`] : [],
    ...runs.length > 0
      ? [`${counted(runs.length, "run")}: ${shortList(runs.map(({ name }) => name!))}.`]
      : [],
  ];
}

/** One row with a choice of column, and of that column's role. */
function roleRow(dataset: Dataset): FormRow {
  const { table } = dataset, spec = specOf(dataset);
  const headers = [...table.columns, ...table.labels?.map(({ name }) => name) ?? []].slice(
    0,
    MAX_COLUMNS,
  );
  const titles = headers.map((header, j) => header || `column ${j + 1}`);
  const shown = Math.min(SHOWN.get(dataset) ?? 0, headers.length - 1);
  const key =
    headers.indexOf(headers[shown]) === headers.lastIndexOf(headers[shown]) && headers[shown] ||
    `#${shown + 1}`;
  const roles = shown < table.columns.length
    ? ROLES
    : ROLES.filter((role) => ["run", "replicate", "note"].includes(role));
  const given = (spec.roles as TableOptions["roles"])?.[key];
  const found = rolesOf(dataset)[shown]?.role;
  const set = (role: ColumnRole | undefined): void => {
    if (role) valuesOf(spec, "roles")[key] = role;
    else delete valuesOf(spec, "roles")[key];
    delete spec.replicates;
    if (role === "axis") delete spec.time;
  };
  const usual = found && !given ? `${ROLE_WORDS[found]} (worked out)` : "worked out";
  return {
    key: "roles",
    label: "Column, role",
    hint: "Choose a column, and then what it is.",
    cells: [
      choice([...headers.keys()], shown, (j) => void SHOWN.set(dataset, j), titles),
      choice<ColumnRole | undefined>([undefined, ...roles], given, set, [
        usual,
        ...roles.map((role) => ROLE_WORDS[role]),
      ]),
    ],
  };
}

function runsRow(dataset: Dataset): FormRow[] {
  if (!dataset.source || specOf(dataset).runs === "sheets") return [];
  const spec = specOf(dataset);
  const labels = (dataset.table.labels ?? []).map(({ name }) => name).filter(Boolean);
  const values = [undefined, false, "columns", "restarts", ...labels];
  const words = [
    "worked out",
    "one run",
    "a column each",
    "where the times start again",
    ...labels.map((name) => `by ${name}`),
  ];
  const cell = choice<unknown>(values, spec.runs, (runs) => spec.runs = runs, words);
  return [{
    key: "runs",
    label: "Runs",
    hint: "Each run gets its own conditions, which you can edit later.",
    cells: [cell],
  }];
}

/** The rows for any table but spectra. */
export function tableRows(dataset: Dataset): FormRow[] {
  return dataset.kind === "spectra" ? [] : [roleRow(dataset), ...runsRow(dataset)];
}
