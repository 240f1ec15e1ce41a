/** The commented studies that `kinefit init` writes for reactions, spectra and formulas. */
import { FORMAT } from "../../base/version.ts";
import { readHeading } from "../../data/runs/heading.ts";
import { isFreeName } from "../../families/reaction/language/dialect.ts";
import { looksLikeSpectra } from "../../families/spectra/spectra.ts";
import { tomlValue } from "./save_study.ts";
import { campaignText, sourceText, type TemplateData, type TemplateOptions } from "./template.ts";

const SPECTRA = `# non_absorbing = ["C"]
# known_spectra = "pure.csv"    # wavelengths, then a column for each known species
# unwanted = "varying"          # an absorber that is no species, or "constant" for an inert one
# scale = "fit"                 # for a further run in another cell
# variances = "chen"            # if the concentrations stray from the model
# preprocess = [{ step = "crop", wavelengths = [300, 500] }]`;

const DATA =
  `# columns = { "HPLC 1" = "A", pH = false }    # what a column measures, if not its header
# variances = 1e-4              # of one measurement, if it is known`;

/** A first measurement below this share of the largest is taken for noise around zero. */
const NOISE = 0.02;

/** The first run's times, and its measured columns by name. */
function measuredIn(
  { table, survey }: TemplateData,
): { times: number[]; columns: Map<string, number[]> } {
  const { columns, rows } = survey?.runs[0]?.table ?? table;
  const roleOf = (header: string): string =>
    survey?.columns.find(({ name }) => name === header)?.role ?? "measurement";
  const time = Math.max(0, columns.findIndex((header) => roleOf(header) === "axis"));
  const timed = rows.filter((row) => Number.isFinite(row[time])).sort((a, b) => a[time] - b[time]);
  const measured = [...columns.entries()].filter(([j, header]) =>
    j !== time && roleOf(header) === "measurement"
  );
  return {
    times: timed.map((row) => row[time]),
    columns: new Map(
      measured.map(([j, header]) => [readHeading(header).subject, timed.map((row) => row[j])]),
    ),
  };
}

/** Each species' earliest measurement. Without any, the first species starts at 1. */
function initialOf(species: string[], data: TemplateData | undefined): Record<string, number> {
  const measured = data && measuredIn(data);
  const firsts = species.map((name) => measured?.columns.get(name)?.find(Number.isFinite) ?? 0);
  const largest = Math.max(...firsts);
  if (!(largest > 0)) return Object.fromEntries(species.map((name, j) => [name, j === 0 ? 1 : 0]));
  const seen = firsts.map((value) => value > NOISE * largest ? value : 0);
  // If sampling began late, the products that are there by then came from the first species.
  const total = Number(seen.reduce((sum, value) => sum + value).toPrecision(6));
  const values = measured!.times[0] > 0 ? seen.map((_, j) => j === 0 ? total : 0) : seen;
  return Object.fromEntries(species.map((name, j) => [name, values[j]]));
}

/** A chain of first-order steps through the measured species, to be replaced by the real ones. */
function reactionsOf(data?: TemplateData): { model: string; rates: string[]; species: string[] } {
  const named = [...data ? measuredIn(data).columns.keys() : []]
    .filter((name) => isFreeName(name) && !/^k\d+$/.test(name)).slice(0, 6);
  const species = named.length > 1 ? named : [...new Set([...named, "A", "B", "C"])].slice(0, 3);
  const rates = species.slice(1).map((_, j) => `k${j + 1}`);
  const model =
    `# One reaction on each line, as in "(kf, kr), A + B <--> C". These are only a guess.
reactions = """
${rates.map((rate, j) => `${rate}, ${species[j]} --> ${species[j + 1]}`).join("\n")}
"""
# The concentrations at time 0, in the unit of the data.
initial = ${tomlValue(initialOf(species, data))}`;
  return { model, rates, species };
}

/** The study, if the model or the data call for one of these kinds. */
export function measuredTemplate(
  { model: name, data, more = [] }: TemplateOptions,
): string | undefined {
  const columns = data?.table.columns ?? [];
  const isSpectra = name === "spectra" || (name !== "formula" && looksLikeSpectra(columns));
  if (name === undefined ? !isSpectra : !["reactions", "spectra", "formula"].includes(name)) return;
  const { model, rates, species } = name === "formula"
    ? {
      model: '# x is the first column. This is only a guess.\nformula = "a * exp(-k * x)"',
      rates: ["a", "k"],
      species: [],
    }
    : reactionsOf(isSpectra ? undefined : data);
  const experiments = [data, ...more].map((one, e) => {
    const source = `${isSpectra ? "spectra" : "data"} = ${sourceText(one, "run.csv")}`;
    const hasOwnStart = e > 0 && !isSpectra && species.length > 0;
    const initial = hasOwnStart ? `\ninitial = ${tomlValue(initialOf(species, one))}` : "";
    return `[[experiments]]\n${source}${initial}\n${campaignText(one)}`.trimEnd();
  });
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
