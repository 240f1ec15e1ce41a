/** The built-in examples. Their files are modules, so they travel with every way of installing. */
import concentrationsData from "../../fixtures/concentrations.csv" with { type: "text" };
import concentrations from "../../fixtures/concentrations.toml" with { type: "text" };
import mateus from "../../fixtures/mateus.toml" with { type: "text" };
import mateusData from "../../fixtures/mateus.txt" with { type: "text" };
import spectraData from "../../fixtures/spectra.csv" with { type: "text" };
import spectra from "../../fixtures/spectra.toml" with { type: "text" };
import { loadStudyWith } from "../../lib/front_end.ts";
import { type Draft, draftOf } from "./draft.ts";

const TEXTS: Record<string, string> = {
  "mateus.toml": mateus,
  "mateus.txt": mateusData,
  "concentrations.toml": concentrations,
  "concentrations.csv": concentrationsData,
  "spectra.toml": spectra,
  "spectra.csv": spectraData,
};

/** The examples, one for each kind of data. */
export const EXAMPLES = [
  {
    file: "mateus.toml",
    label: "Example: extraction curve",
    note: "supercritical CO₂, data of Mateus et al.",
  },
  {
    file: "concentrations.toml",
    label: "Example: concentrations",
    note: "A → B → C, sampled over time (synthetic)",
  },
  {
    file: "spectra.toml",
    label: "Example: spectra",
    note: "A → B → C, followed by UV-vis (synthetic)",
  },
];

/** One of the {@link EXAMPLES}, ready to fit. */
export async function exampleDraft(file: string): Promise<Draft> {
  const draft = draftOf(await loadStudyWith(file, { texts: TEXTS }));
  return { ...draft, file: undefined, inputs: [] };
}
