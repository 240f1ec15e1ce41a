/** How many things change in some spectra, and whether a model has as many. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { counted } from "../../base/text.ts";
import type { Model } from "../../fit/model.ts";
import { type FitSettings, fitSettingsSchema } from "../../fit/options.ts";
import type { MatrixResult } from "../../fit/result/result.ts";
import { Setup } from "../../fit/setup.ts";
import { dot } from "../../numeric/linalg/vectors.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { createRandom } from "../../numeric/sampling/random.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { SpectraBlock } from "./block.ts";
import { decompose, type Decomposition, nullSpace, oriented } from "./decompose.ts";
import { SpectraExperiment } from "./experiment.ts";
import { withoutGaps } from "./gaps.ts";
import { wavelengthAxis } from "./spectra.ts";

/** The options of `diagnoseSpectra`. */
export interface DiagnosisOptions {
  /** How many principal components to return. Default: those above the noise, and one more. */
  components?: number;
  /** Whether to take the mean spectrum out first. Default false. */
  center?: boolean;
  /** The standard deviation of a reading. Default: estimated from the small singular values. */
  noise?: number;
  /** A model, to compare the number of spectra that it can resolve with the number seen. */
  model?: Model;
  /** That model's parameters, as a fit takes them. Only their starts matter. */
  parameters?: FitSettings["parameters"];
  /**
   * In the model's place, a pseudo-equivalency matrix: a column for each species that absorbs, and a
   * row for each reaction, for the initial concentrations and for each feed.
   */
  equivalency?: number[][];
}

/** How the number of spectra that a model can resolve compares with the number seen. */
export interface Equivalency {
  /** The names that absorb, if they came from a model. */
  species?: string[];
  /** The number of independent concentration profiles. */
  rank: number;
  /** The combinations of concentrations that are always zero. */
  nullSpace: number[][];
  /** Whether the data show as many, one more, several more, or fewer. */
  verdict: "match" | "unwanted" | "missing" | "fewer";
  /** What that means for the fit. */
  advice: string;
}

/** What spectra show before any fit. */
export interface SpectraDiagnosis {
  /** The singular values, falling. Of a large table, the first 30. */
  singularValues: number[];
  /** Each one's share of the sum of squares. */
  explained: number[];
  /** The standard deviation of a reading. */
  noise: number;
  /** The largest singular value that such noise gives. */
  noiseFloor: number;
  /** The number of singular values that stand clear of it. */
  rank: number;
  /** The principal components over time. */
  scores: MatrixResult;
  /** Their spectra, each of length 1. */
  loadings: MatrixResult;
  /** With a model or a matrix, how that compares with `rank`. */
  equivalency?: Equivalency;
  /** What to know before trusting this. */
  warnings: Warning[];
}

/** The largest singular value of pure noise scatters by a few percent about the floor. */
const CLEAR = 1.1;

/** Noise of deviation δ in an m × n matrix has singular values up to δ(√m + √n). */
function separate(
  { values, rest }: Decomposition,
  [height, width]: [number, number],
  given: number | undefined,
): Pick<SpectraDiagnosis, "noise" | "noiseFloor" | "rank"> {
  const at = (rank: number): ReturnType<typeof separate> => {
    const [m, n] = [Math.max(height - rank, 1), Math.max(width - rank, 1)];
    const left = rest + sum(values.slice(rank).map((value) => value ** 2));
    const noise = given ?? Math.sqrt(left / (m * n));
    const noiseFloor = Math.max(noise * (Math.sqrt(m) + Math.sqrt(n)), 1e-12 * values[0]);
    return { noise, noiseFloor, rank };
  };
  // In a narrow table a real component inflates the noise enough to hide itself, so each value is
  // judged by those after it, while enough are left to judge by.
  const least = Math.min(height, width);
  const standsClear = (rank: number): boolean => {
    // Leaving the largest value of pure noise out lowers the floor, which this makes up for.
    const margin = given === undefined ? CLEAR + 2 / (least - rank) : CLEAR;
    return values[rank - 1] > margin * at(rank).noiseFloor;
  };
  let rank = Math.min(values.length, given === undefined ? Math.floor(least / 2) : least);
  while (rank > 0 && !standsClear(rank)) rank--;
  return at(rank);
}

/** The model's profiles, at values near its starts that have no chance coincidences. */
function profilesOf(
  model: Model,
  experiment: SpectraExperiment,
  parameters: FitSettings["parameters"],
): { species: string[]; matrix: number[][] } {
  const plain = new SpectraExperiment(
    { ...experiment.parts, variances: undefined, scale: undefined },
    experiment.setup,
  );
  const setup = new Setup(model, [plain], fitSettingsSchema.parse({ parameters }));
  const { box: { lower, upper } } = setup, random = createRandom(1);
  const x = setup.start.map((value, j) =>
    clamp(value * (0.6 + 0.3 * random()), lower[j], upper[j])
  );
  const { member } = (setup.problem.blocks[0] as SpectraBlock).resolution.layout.places[0];
  const { times } = member.spectra, species = member.absorbing;
  const course = new Float64Array(times.length * species.length);
  member.predictor.predict(gather(x, setup.terms[0].unknowns), course);
  return {
    species,
    matrix: times.map((_, i) => species.map((_, k) => course[k * times.length + i])),
  };
}

async function compareRanks(matrix: number[][], seen: number): Promise<Equivalency> {
  const { rank, vectors } = await nullSpace(matrix, { rtol: 1e-9 });
  const counts = `The spectra show ${
    counted(seen, "component")
  }, and the model can resolve ${rank}`;
  const [verdict, cure]: [Equivalency["verdict"], string] = seen === rank
    ? ["match", "fit as usual"]
    : seen === rank + 1
    ? ["unwanted", 'add an "unwanted" contribution, or a species that the model lacks']
    : seen > rank
    ? ["missing", "species are missing from the model, or there are several disturbances"]
    : ["fewer", "some species absorb too little, or too much alike, to be told apart"];
  return { rank, nullSpace: vectors, verdict, advice: `${counts}: ${cure}.` };
}

/** @throws {InputError} If too little is left of the spectra without their gaps. */
export async function diagnose(
  experiment: SpectraExperiment,
  { components, center, noise, model, parameters = {}, equivalency }: DiagnosisOptions,
): Promise<SpectraDiagnosis> {
  const { spectra, filled } = withoutGaps(
    experiment.spectra,
    (parts, size) => separate(parts, size, noise).rank,
  );
  const { times, wavelengths } = spectra;
  if (Math.min(times.length, wavelengths.length) < 2) {
    const found = `${counted(times.length, "time")} and ${
      counted(wavelengths.length, "wavelength")
    }`;
    throw new InputError(
      `Cannot diagnose the spectra: expected at least two of each without gaps, found ${found}`,
      { file: spectra.file },
    );
  }
  const means = wavelengths.map((_, l) =>
    center ? sum(spectra.rows.map((row) => row[l])) / times.length : 0
  );
  const rows = spectra.rows.map((row) => new Float64Array(row).map((value, l) => value - means[l]));
  const parts = decompose(rows), { values } = parts;
  const found = separate(parts, [times.length - Number(!!center), wavelengths.length], noise);
  const vectors = parts.vectors.slice(0, components ?? found.rank + 1).map(oriented);
  const total = parts.rest + sum(values.map((value) => value ** 2));
  const common = { columns: vectors.map((_, k) => `PC${k + 1}`), picture: "columns" as const };
  const typed = vectors.map((vector) => new Float64Array(vector));
  const own = !equivalency && model && !center
    ? profilesOf(model, experiment, parameters)
    : undefined;
  const matrix = equivalency ?? own?.matrix;
  if (equivalency && center) {
    throw new InputError(
      `Cannot use ${optionName("equivalency")} with ${
        optionName("center")
      }, which changes the rank`,
    );
  }
  const warnings = [...spectra.warnings];
  const note = (code: string, message: string): number => warnings.push({ code, message });
  if (spectra !== experiment.spectra) {
    const size = `${times.length} times and ${wavelengths.length} wavelengths`;
    const which = filled > 0
      ? `that have few, with ${counted(filled, "gap")} filled from the leading components`
      : "that have none";
    note("gaps", `The spectra have gaps, so this is of the ${size} ${which}.`);
  }
  if (noise === undefined && 2 * (found.rank + 1) > Math.min(times.length, wavelengths.length)) {
    note(
      "few-readings",
      'The table is too small to show its noise, so the rank may be higher. Give "noise".',
    );
  }
  if (experiment.parts.preprocess?.some(({ step }) => step === "savitzky-golay")) {
    note(
      "preprocessed",
      "Filtered noise looks like components, so the rank is too high. Judge it from unfiltered spectra.",
    );
  }
  return {
    singularValues: values,
    explained: values.map((value) => value ** 2 / total || 0),
    ...found,
    scores: {
      name: "scores",
      value: { label: "Score" },
      x: { label: "Time", unit: spectra.timeUnit, values: times },
      rows: rows.map((row) => typed.map((vector) => dot(row, vector))),
      ...common,
    },
    loadings: {
      name: "loadings",
      value: { label: "Loading" },
      x: { ...wavelengthAxis(spectra), values: wavelengths },
      rows: wavelengths.map((_, l) => vectors.map((vector) => vector[l])),
      ...common,
    },
    ...matrix && {
      equivalency: {
        ...own && { species: own.species },
        ...await compareRanks(matrix, found.rank),
      },
    },
    warnings,
  };
}
