/** The screen that changes each column's role, and says where the runs are. */
import { clip, type ColumnRole, ROLE_WORDS, type TableOptions } from "../../../lib/front_end.ts";
import { type Dataset, nameOf, specOf, valuesOf } from "../draft.ts";
import { formWords } from "../families/extraction.ts";
import { MAX_COLUMNS, runsLines, surveyOf, surveyRoles } from "../families/survey.ts";
import { paint, paragraph } from "../lines.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import { choice, type FormRow } from "../widgets/cells.ts";
import { Form } from "../widgets/form.ts";

const ROLES = Object.keys(ROLE_WORDS) as ColumnRole[];
const TEXT_ROLES: ColumnRole[] = ["run", "replicate", "note"];

/** A row for each column, with its role. */
function roleRows(dataset: Dataset): FormRow[] {
  const { columns, labels = [] } = dataset.table, spec = specOf(dataset);
  const headers = [...columns, ...labels.map(({ name }) => name)];
  const found = surveyRoles(dataset);
  return headers.slice(0, MAX_COLUMNS).map((header, j) => {
    const isUnique = header !== "" && headers.indexOf(header) === headers.lastIndexOf(header);
    const key = isUnique ? header : `#${j + 1}`;
    const roles = j < columns.length ? ROLES : TEXT_ROLES;
    const given = (spec.roles as TableOptions["roles"])?.[key];
    const set = (role: ColumnRole | undefined): void => {
      if (role) valuesOf(spec, "roles")[key] = role;
      else delete valuesOf(spec, "roles")[key];
      // The preview's own choices would otherwise overrule this one.
      delete spec.replicates;
      if (role === "axis") delete spec.time;
    };
    const usual = found[j] && !given ? `${ROLE_WORDS[found[j].role]} (worked out)` : "worked out";
    const words = [usual, ...roles.map((role) => ROLE_WORDS[role])];
    return {
      key: `roles.${key}`,
      label: clip(header || `column ${j + 1}`, 24),
      hint: "What this column is. Only measurements are fitted.",
      cells: [choice<ColumnRole | undefined>([undefined, ...roles], given, set, words)],
    };
  });
}

function runsRow(dataset: Dataset): FormRow[] {
  const spec = specOf(dataset);
  if (!dataset.source || spec.runs === "sheets") return [];
  const words = ["worked out", "one run", "a column each", "where the times start again"];
  const cell = choice<unknown>(
    [undefined, false, "columns", "restarts"],
    spec.runs,
    (runs) => spec.runs = runs,
    words,
  );
  const hint = 'To split by a column, give it the role "run label".';
  return [{ key: "runs", label: "Runs", hint, cells: [cell] }];
}

/** @param back Returns to the preview. */
export function columnsScreen(dataset: Dataset, back: () => void): Screen {
  const done = (): void => {
    surveyOf(dataset);
    back();
  };
  const form = new Form(() => ({
    rows: [...runsRow(dataset), ...roleRows(dataset)],
    buttons: [{ kind: "button", label: "Done", submits: true, run: done }],
  }), formWords);
  return framed(
    "Data",
    ({ width }) => [
      paint.bold(clip(`Columns and runs of ${nameOf(dataset) || "the data"}`, width)),
      ...runsLines(dataset).flatMap((line) => paragraph(line, width)).slice(0, 2),
      "",
    ],
    form,
    [backTo(back)],
  );
}
