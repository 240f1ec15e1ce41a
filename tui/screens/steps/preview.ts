import {
  clip,
  counted,
  InputError,
  messageOf,
  storedTable,
  type Table,
  tableLines,
  terminalChart,
  widthOf,
} from "../../../lib/front_end.ts";
import { type DataKind, type Dataset, type Draft, nameOf, specOf } from "../draft.ts";
import { columnTitles, DATA_VIEWS } from "../families/data_views.ts";
import { formWords } from "../families/extraction.ts";
import { surveyLines, surveyOf } from "../families/survey.ts";
import { beside, color, complaint, filled, paint, paragraph } from "../lines.ts";
import { backTo, framed, type Screen, type Size } from "../screen.ts";
import type { Session } from "../session.ts";
import { type ButtonCell, choice, type FormRow } from "../widgets/cells.ts";
import { Form } from "../widgets/form.ts";
import { browseScreen } from "./browse.ts";
import { columnsScreen } from "./columns.ts";
import { tableOf } from "./open_file.ts";
import { readingScreen } from "./reading.ts";
import { startScreen } from "./start.ts";

const KINDS = Object.keys(DATA_VIEWS) as DataKind[];

/** The row that chooses among several datasets. */
export function datasetRow(draft: Draft, changed = (): void => {}): FormRow[] {
  const { datasets } = draft;
  if (datasets.length < 2) return [];
  const labels = datasets.map((one, i) => `${i + 1} of ${datasets.length}: ${nameOf(one)}`);
  const cell = choice([...datasets.keys()], draft.current, (i) => {
    draft.current = i;
    changed();
  }, labels);
  const { noun } = DATA_VIEWS[datasets[0].kind];
  return [{ key: "dataset", label: "Showing", hint: `Each ${noun} has its own.`, cells: [cell] }];
}

/** The first rows and the last, in as many columns as fit. */
function excerpt(dataset: Dataset, { width, height }: Size): string[] {
  const { table } = dataset, count = Math.max(1, height - 1), cut = table.rows.length > count;
  const picked = cut ? [...table.rows.slice(0, count - 2), table.rows.at(-1)!] : table.rows;
  const { rows } = storedTable({ columns: [], rows: picked.map((row) => row.slice(0, 12)) });
  const titles = columnTitles(dataset).slice(0, 12).map((title) => clip(title, 12));
  const linesOf = (shown: number): string[] =>
    tableLines({
      kind: "table",
      title: "",
      columns: titles.slice(0, shown),
      rows: rows.map((row) => row.slice(0, shown)),
      digits: titles.map(() => 6),
    }, { color }).map((line) => line.replace("  ", ""));
  let shown = titles.length;
  while (shown > 1 && linesOf(shown).some((line) => widthOf(line) > width - 2)) shown--;
  const lines = linesOf(shown);
  if (shown < table.columns.length) lines[0] += " …";
  if (cut) lines.splice(-1, 0, paint.faint("  ⋮"));
  return lines;
}

function overview(dataset: Dataset, { width, height }: Size): string[] {
  const { table, source } = dataset;
  const size = `${counted(table.rows.length, "row")}, ${counted(table.columns.length, "column")}`;
  const file = clip(source?.path ?? (nameOf(dataset) || "Data"), width - size.length - 2, "end");
  let [notes, right] = [[] as string[], (_: Size): string[] => []];
  try {
    const { chart, warnings } = DATA_VIEWS[dataset.kind].picture(dataset);
    const shown = warnings.filter(({ code }) =>
      code !== "other-sheets" || specOf(dataset).runs !== "sheets"
    );
    notes = [...surveyLines(dataset), ...shown.map(({ message }) => `! ${message}`)].flatMap((
      line,
    ) => paragraph(line, width));
    right = (room) => terminalChart(chart, { ...room, color }).split("\n");
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    right = (room) => complaint(messageOf(error, formWords), room.width);
  }
  notes = notes.slice(0, Math.max(1, height - 8));
  const rows = height - 1 - notes.length;
  const left = excerpt(dataset, { width: width >> 1, height: rows });
  const used = Math.max(...left.map(widthOf)) + 3;
  const both = beside(left, used, right({ width: width - used, height: rows }));
  return [`${paint.bold(file)}: ${size}`, ...filled(both, rows), ...notes];
}

/** A table of concentrations is matched to its model by header, so each column needs one. */
function nameColumns(dataset: Dataset): void {
  if (dataset.kind !== "concentrations" || !dataset.source) return;
  dataset.table.columns = columnTitles(dataset);
}

/** The data as they were read, with a plot and the choices about them. */
export function previewScreen(session: Session): Screen {
  const { draft } = session, { datasets } = draft;
  const current = (): Dataset => datasets[draft.current];
  const replace = (table: Table): void => {
    const dataset = current();
    if (table.columns.join() !== dataset.table.columns.join()) {
      for (const spec of Object.values(dataset.specs)) {
        for (const key of ["time", "replicates", "columns", "roles"]) delete spec[key];
      }
    }
    dataset.table = table;
    nameColumns(dataset);
  };
  const setKind = (kind: DataKind): void => {
    // No model takes extraction curves together with other data.
    const together = kind === "curve" || current().kind === "curve";
    for (const dataset of together ? datasets : [current()]) {
      const { runs } = specOf(dataset);
      dataset.kind = kind;
      if (runs !== undefined && kind !== "spectra") specOf(dataset).runs = runs;
      nameColumns(dataset);
    }
  };
  const sheetRow = (dataset: Dataset): FormRow[] => {
    const { source } = dataset;
    if (!source || source.sheets.length < 2) return [];
    const cell = choice<unknown>(
      [...source.sheets, undefined],
      source.reading.sheet,
      async (sheet) => {
        specOf(dataset).runs = sheet === undefined ? "sheets" : undefined;
        source.reading.sheet = sheet as string;
        unread = true;
        replace(await tableOf(source));
        unread = false;
      },
      [...source.sheets, "each is a run"],
    );
    return [{ key: "sheet", label: "Sheet", hint: "The sheets that hold numbers.", cells: [cell] }];
  };
  let unread = false;
  const proceed = async (): Promise<void> => {
    if (unread) await tableOf(current().source!);
    const shown = draft.current;
    for (const [i, dataset] of datasets.entries()) {
      draft.current = i;
      DATA_VIEWS[dataset.kind].picture(dataset);
      if (dataset.kind !== "spectra") surveyOf(dataset);
      DATA_VIEWS[dataset.kind].confirm?.(dataset);
    }
    draft.current = shown;
    session.go("Model");
  };
  const buttons = (): ButtonCell[] => {
    const { source, kind } = current(), { noun } = DATA_VIEWS[kind];
    const reread = async (): Promise<void> => {
      replace(await tableOf(source!));
      session.go("Data");
    };
    const remove = (): void => {
      datasets.splice(draft.current, 1);
      draft.current = Math.min(draft.current, datasets.length - 1);
      // These count experiments by position, which has now changed.
      for (const settings of draft.settings.values()) {
        for (const key of settings.keys()) if (key.endsWith("]")) settings.delete(key);
      }
    };
    const back = (): void => session.show(screen);
    const all: (Omit<ButtonCell, "kind"> | false | undefined)[] = [
      {
        label: "Continue",
        submits: true,
        hint: "If the table and the plot look right, press Enter.",
        run: proceed,
      },
      {
        label: `Add a ${noun}`,
        hint: "Fit several together: from another file, or another sheet of this one.",
        run: () => session.show(browseScreen(session, { adding: true, back })),
      },
      source && {
        label: "Reading options",
        hint: "The header, the range of cells, the separator, the decimal mark and more.",
        run: () => session.show(readingScreen(session, source, reread)),
      },
      datasets.length > 1 && { label: "Remove", hint: `Leave this ${noun} out.`, run: remove },
      kind !== "spectra" && {
        label: "Roles",
        hint: "Change what each column is, and how the table is split into runs.",
        run: () => session.show(columnsScreen(current(), back)),
      },
    ];
    return all.flatMap((button) => button ? [{ kind: "button" as const, ...button }] : []);
  };
  datasets.forEach(nameColumns);
  const form = new Form(() => {
    const dataset = current(), labels = KINDS.map((kind) => DATA_VIEWS[kind].label);
    return {
      rows: [
        ...datasetRow(draft),
        ...sheetRow(dataset),
        {
          key: "kind",
          label: "These are",
          hint: "An extraction curve, concentrations, or spectra.",
          cells: [choice(KINDS, dataset.kind, setKind, labels)],
        },
        ...DATA_VIEWS[dataset.kind].rows(dataset),
      ],
      buttons: buttons(),
    };
  }, formWords);
  const screen = framed(
    "Data",
    ({ width, height }) => {
      const room = height - form.height;
      return room < 6 ? [] : overview(current(), { width, height: room });
    },
    form,
    [backTo(() => session.show(startScreen(session)))],
  );
  return screen;
}
