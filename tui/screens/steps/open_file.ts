import { relative } from "node:path";
import {
  fileSetOf,
  findUnit,
  InputError,
  inputsOf,
  listSheets,
  loadResult,
  loadStudy,
  quotePath,
  readSource,
  readTableFrom,
  rebuild,
  requireExperiments,
  type Spec,
  splitHeader,
  type Study,
  type Table,
  trySurvey,
  withInputs,
} from "../../../lib/front_end.ts";
import { type DataFile, type DataKind, type Dataset, draftOf, emptyDraft } from "../draft.ts";
import type { Session } from "../session.ts";
import { readingScreen } from "./reading.ts";

/** A table with this many numbers for headers holds spectra. */
const FEWEST_WAVELENGTHS = 8;

/** The likeliest kind of a table. The preview shows it, and one key changes it. */
function guessKind({ columns, rows }: Table): DataKind {
  const headers = columns.slice(1).map(splitHeader);
  const numbers = headers.filter(({ name }) => /^\d+([.,]\d+)?\s*(nm|µm|cm-1|ppm|eV)?$/.test(name));
  if (numbers.length >= FEWEST_WAVELENGTHS) return "spectra";
  const units = headers.flatMap(({ unit }) => unit && findUnit(unit) || []);
  const hasUnit = (like: string): boolean =>
    units.some(({ dimension }) => dimension.join() === findUnit(like)!.dimension.join());
  if (hasUnit("g")) return "curve";
  if (hasUnit("mol/L") || hasUnit("g/L") || hasUnit("mol")) return "concentrations";
  // An extract starts from nothing, and a reactant from its most.
  const falls = headers.some((_, j) => {
    const values = rows.map((row) => row[j + 1]).filter((value) => !Number.isNaN(value));
    return values[0] > 1.5 * Math.abs(values.at(-1)!);
  });
  return falls ? "concentrations" : "curve";
}

/** The table of a source, as its options now read it. */
export function tableOf({ path, bytes, reading }: DataFile): Promise<Table> {
  return readTableFrom(bytes ?? path, reading, {
    file: path,
    spell: (option) => `"${option}" in the reading options`,
  });
}

/** The keys that read a workbook as its runs, if it plainly has one on each sheet or lists them. */
async function campaignKeys(bytes: Uint8Array, path: string): Promise<Spec | undefined> {
  try {
    const table = await tableOf({ path, bytes, sheets: [], reading: {} });
    const { layout, listing } = (guessKind(table) === "spectra" ? undefined : trySurvey(table)) ??
      {};
    if (layout === "sheets") return { runs: layout };
    return listing && { runs: layout, conditionsFrom: listing };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function openStudy(session: Session, path: string): Promise<void> {
  if (/\.toml$/i.test(path)) {
    const study = await loadStudy(path);
    requireExperiments(study);
    session.draft = draftOf(study);
    return session.go("Data");
  }
  const outcome = await loadResult(path), { model, experiments } = rebuild(outcome.study);
  const options = outcome.study.settings;
  const study: Study = withInputs({ model, experiments: [...experiments], options }, [
    path,
    ...inputsOf(outcome),
  ]);
  [session.draft, session.finished] = [draftOf(study), { outcome, study, saved: true }];
  session.go("Results");
}

/**
 * Opens a data file, a study or a saved result. A table that cannot be read leads to the options
 * that may settle it.
 *
 * @param adding Whether the data join those that there are, rather than replace them.
 */
export async function openFile(session: Session, given: string, adding = false): Promise<void> {
  if (given === "-") throw new InputError("Cannot read standard input here: it carries the keys");
  const near = /^\w+:\/\//.test(given) ? given : relative(".", given);
  const path = near.startsWith("..") || near === "" ? given : near;
  if (/\.(toml|json)$/i.test(path)) {
    if (!adding) return await openStudy(session, path);
    throw new InputError(`Cannot add ${quotePath(path)}: expected a data file, found a study`);
  }
  const bytes = fileSetOf(path) ? undefined : await readSource(path);
  const sheets = bytes ? await listSheets(bytes, path) : [];
  // The same workbook again most likely has the next curve on its next sheet.
  const taken = session.draft.datasets.flatMap(({ source }) =>
    adding && source?.path === path ? [source.reading.sheet] : []
  );
  const campaign = sheets.length > 1 && !adding ? await campaignKeys(bytes!, path) : undefined;
  const listing = (campaign?.conditionsFrom as Table | undefined)?.sheet;
  const sheet = sheets.length > 1 && campaign?.runs !== "sheets"
    ? sheets.find((name) => !taken.includes(name) && name !== listing) ?? sheets[0]
    : "";
  const source: DataFile = { path, bytes, sheets, reading: sheet ? { sheet } : {} };
  const accept = (table: Table): void => {
    const draft = session.draft = adding ? session.draft : emptyDraft();
    const [guess, first] = [guessKind(table), draft.datasets[0]?.kind];
    const kind = first && (first === "curve" || guess === "curve") ? first : guess;
    const dataset: Dataset = {
      kind,
      table,
      specs: campaign ? { [kind]: campaign } : {},
      source,
    };
    draft.current = draft.datasets.push(dataset) - 1;
    session.go("Data");
  };
  try {
    accept(await tableOf(source));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    session.show(readingScreen(session, source, () => tableOf(source).then(accept), error));
  }
}
