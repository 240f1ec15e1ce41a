/** The commented studies that `kinefit init` writes for reactions, spectra and formulas. */
import { FORMAT } from "../../base/version.ts";
import { splitHeader } from "../../data/table.ts";
import { isFreeName } from "../../families/reaction/language/dialect.ts";
import { looksLikeSpectra } from "../../families/spectra/spectra.ts";
import { tomlValue } from "./save_study.ts";
import { sourceText, type TemplateOptions } from "./template.ts";

const SPECTRA = `# non_absorbing = ["C"]
# known_spectra = "pure.csv"    # wavelengths, then a column for each known species
# unwanted = "varying"          # a drift, or "constant" for a baseline or an inert absorber
# variances = "chen"            # if the concentrations stray from the model
# preprocess = [{ step = "crop", wavelengths = [300, 500] }]`;

const DATA =
  `# columns = { "HPLC 1" = "A", pH = false }    # what a column measures, if not its header
# variances = 1e-4              # of one measurement, if it is known`;

/** A chain of first-order steps through the measured species, to be replaced by the real ones. */
function reactionsOf(columns: string[]): { model: string; rates: string[] } {
  const named = [...new Set(columns.slice(1).map((header) => splitHeader(header).name))]
    .filter((name) => isFreeName(name) && !/^k\d+$/.test(name)).slice(0, 6);
  const species = named.length > 1 ? named : [...new Set([...named, "A", "B", "C"])].slice(0, 3);
  const rates = species.slice(1).map((_, j) => `k${j + 1}`);
  const initial = Object.fromEntries(species.map((name, j) => [name, j === 0 ? 1 : 0]));
  const model =
    `# One reaction on each line, as in "(kf, kr), A + B <--> C". These are only a guess.
reactions = """
${rates.map((rate, j) => `${rate}, ${species[j]} --> ${species[j + 1]}`).join("\n")}
"""
# The concentrations at time 0, in the unit of the data.
initial = ${tomlValue(initial)}`;
  return { model, rates };
}

/** The study, if the model or the data call for one of these kinds. */
export function measuredTemplate(
  { model: name, data, more = [] }: TemplateOptions,
): string | undefined {
  const columns = data?.columns ?? [];
  const isSpectra = name === "spectra" || (name !== "formula" && looksLikeSpectra(columns));
  if (name === undefined ? !isSpectra : !["reactions", "spectra", "formula"].includes(name)) return;
  const { model, rates } = name === "formula"
    ? {
      model: '# x is the first column. This is only a guess.\nformula = "a * exp(-k * x)"',
      rates: ["a", "k"],
    }
    : reactionsOf(isSpectra ? [] : columns);
  const experiments = [data, ...more].map((one) =>
    `[[experiments]]\n${isSpectra ? "spectra" : "data"} = ${sourceText(one, "run.csv")}`
  );
  return `# A Kinefit study. Write your own model below, then run: kinefit fit THIS_FILE
format = ${FORMAT}

[model]
${model}

[parameters]
# What is fitted, each with a start or with min and max. A number fixes a parameter.
${rates.map((rate) => `${rate} = { start = 0.1 }`).join("\n")}

# Repeat this table for each experiment.
${experiments.join("\n\n")}
${isSpectra ? SPECTRA : DATA}
`;
}
