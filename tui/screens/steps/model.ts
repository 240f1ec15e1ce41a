import {
  CONDITIONS,
  extractionModels,
  isFreeName,
  listOf,
  readModelText,
} from "../../../lib/front_end.ts";
import { type Draft, hasCurves, modelSpec, setModel } from "../draft.ts";
import { lacksTime } from "../families/extraction.ts";
import { measuredColumns } from "../families/reaction_rows.ts";
import { paint } from "../lines.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { type Item, Menu } from "../widgets/menu.ts";
import { browseScreen } from "./browse.ts";
import { modelTextScreen } from "./model_text.ts";

/** Common schemes: a name, what each assumes, and its reactions. */
const SCHEMES = [
  ["A → B", "One first-order step", "k, A --> B"],
  ["A → B → C", "Two first-order steps in series", "k1, A --> B\nk2, B --> C"],
  ["A ⇌ B", "A first-order step that reaches an equilibrium", "kf, A --> B\nkr, B --> A"],
  ["A + B → C", "One step, first order in each of two reactants", "k, A + B --> C"],
  ["B ← A → C", "Two first-order steps that compete", "k1, A --> B\nk2, A --> C"],
  ["Michaelis–Menten", "A rate that saturates, as an enzyme's does", "Vmax * A / (Km + A), A => B"],
];

/** A scheme with the names of the data's first three columns, where they can be names, for A, B and C. */
function inDataNames(scheme: string, { datasets }: Draft): string {
  const names = [...new Set(measuredColumns(datasets[0]).map(({ name }) => name))];
  if (names.some((name) => /^([ABC]|k\w?|Km|Vmax)$/.test(name))) return scheme;
  return scheme.replace(/\b[ABC]\b/g, (letter) => {
    const name = names["ABC".indexOf(letter)] ?? "";
    return isFreeName(name) ? name : letter;
  });
}

function extractionItems(session: Session): Item[] {
  const { draft } = session;
  const isTimeless = draft.datasets.every(lacksTime);
  const choose = (name: string, tryAll = false): void => {
    const kept = modelSpec(draft).name === name && !tryAll;
    setModel(draft, kept ? modelSpec(draft) : { name }, tryAll);
    session.go("Conditions");
  };
  return [
    ...extractionModels().map((model): Item => {
      const { name, title, assumes, withoutFlow } = model;
      const { needs, parameters } = (isTimeless && withoutFlow) ||
        { needs: model.needs, parameters: model.parameters.map(({ name }) => name) };
      const conditions = listOf(needs.map((key) => CONDITIONS[key].label.toLowerCase()));
      const fits = `Fits ${listOf([...parameters])}.`;
      const detail = [
        `${assumes}.`,
        conditions ? `${fits} Needs ${conditions}.` : `${fits} Needs no condition.`,
      ];
      return { label: title, note: assumes, detail, run: () => choose(name) };
    }),
    {
      label: "Try them all",
      note: "Fit every model above, and rank them",
      detail: ["Ranks the models by AICc. One that needs a condition you leave empty is skipped."],
      run: () => choose("sovova", true),
    },
  ];
}

/** The choice of a model, with a line on what each assumes. */
export function modelScreen(session: Session): Screen {
  const { draft } = session, curves = hasCurves(draft), spec = modelSpec(draft);
  const written = ["reactions", "formula"].find((key) => spec[key]);
  const edit = (key: string, text: string): void => {
    setModel(draft, key === written ? { ...spec, [key]: text } : { [key]: text });
    session.show(modelTextScreen(session, key as "reactions" | "formula"));
  };
  const openModel = async (path: string): Promise<void> => {
    const { text, files } = await readModelText(path);
    draft.inputs = [...draft.inputs, path, ...files];
    edit("reactions", text);
  };
  const present: Item[] = written
    ? [{
      label: "The present model",
      note: String(spec[written]).trim().replace(/\s*\n\s*/g, "; "),
      run: () => edit(written, String(spec[written])),
    }]
    : [];
  const schemes = (): Item[] => [
    ...SCHEMES.map(([label, note, scheme]): Item => {
      const text = inDataNames(scheme, draft);
      return { label, note, detail: text.split("\n"), run: () => edit("reactions", `${text}\n`) };
    }),
    {
      label: "A model from a file",
      note: "SBML (.xml), or a file of reactions",
      run: () =>
        session.show(browseScreen(session, { openModel, back: () => session.go("Model") })),
    },
    { label: "Your own scheme", note: "Type any reactions", run: () => edit("reactions", "") },
  ];
  const formula: Item = {
    label: "Your formula",
    note: "Type a function of time, such as a * (1 - exp(-k * t))",
    run: () => edit("formula", ""),
  };
  const models = extractionModels();
  const menu = new Menu([
    ...present,
    ...curves ? extractionItems(session) : schemes(),
    ...draft.datasets.some(({ kind }) => kind === "spectra") ? [] : [formula],
  ]);
  if (curves && !written) {
    menu.at = draft.tryAll ? models.length : models.findIndex(({ name }) => name === spec.name);
  }
  // The list of extraction models is longer than a small screen.
  const hint = curves ? paint.faint('  "Try them all" ends the list.') : "";
  return framed("Model", () => [paint.bold("Which model?") + hint], menu, [
    backTo(() => session.go("Data")),
  ]);
}
