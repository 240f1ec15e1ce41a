import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { counted } from "../../base/text.ts";
import type { FitSettings } from "../../fit/options.ts";
import type { PosedBlocks } from "../reaction/fitting/experiment.ts";
import type { PosedRun } from "../reaction/fitting/run.ts";
import { biasWarnings } from "./bias.ts";
import { SpectraBlock } from "./block.ts";
import { layOutSpectra } from "./layout.ts";
import { memberOf, type SpectraRun } from "./member.ts";
import { noiseNoteOf } from "./noise_note.ts";
import type { MeasuredSpectra } from "./parts.ts";
import { SpectraSolver } from "./spectra_solver.ts";
import { stepText } from "./steps.ts";

/** Those that share their spectra form one group, and each of the others its own. */
function groupsOf(members: SpectraRun[]): SpectraRun[][] {
  const groups: SpectraRun[][] = [];
  let shared: SpectraRun[] | undefined;
  for (const member of members) {
    if (member.experiment.parts.sharedSpectra === false) groups.push([member]);
    else if (!shared) groups.push(shared = [member]);
    else if (groups.at(-1) === shared) shared.push(member);
    else {
      const both = `${shared[0].run.title} and ${member.run.title}`;
      throw new InputError(`Cannot fit: ${both} share their spectra; list them side by side`);
    }
  }
  return groups;
}

/** Weights on some values and none on others would mean nothing. */
function checkWeights(members: SpectraRun[]): void {
  const parts = members.flatMap(({ experiment, run, series }) => [
    { what: `the spectra of ${run.title}`, key: "variances", given: !!experiment.variances },
    ...series?.series.map(({ variance }) => {
      return { what: `the data of ${run.title}`, key: "dataVariances", given: !!variance };
    }) ?? [],
  ]);
  const lacking = parts.find(({ given }) => !given);
  if (!lacking || !parts.some(({ given }) => given)) return;
  throw new InputError(
    `Cannot weigh the data: some have variances, but not ${lacking.what}; give ${
      optionName(lacking.key)
    } ` +
      "there too",
    { key: lacking.key },
  );
}

/** With no more spectra than unknown ones, any constants fit exactly. */
function checkCount(group: SpectraRun[]): void {
  const times = group.reduce((count, { spectra }) => count + spectra.times.length, 0);
  const unknown = new Set(group.flatMap(({ absorbing }) => absorbing));
  for (const { known } of group) for (const name of known.keys()) unknown.delete(name);
  if (times > unknown.size) return;
  throw new InputError(
    `Cannot ${group[0].run.action}: ${counted(times, "spectrum", "spectra")} cannot give the ` +
      `constants and ${
        counted(unknown.size, "pure spectrum", "pure spectra")
      }; measure at more times`,
    { file: group[0].experiment.file },
  );
}

/** Unknown spectra take up any common factor, so where all scales are fitted the first stays at 1. */
function holdOneScale(group: SpectraRun[]): void {
  if (group.every(({ fitsScale, known }) => fitsScale && known.size === 0)) {
    group[0].fitsScale = false;
  }
}

function weightWarnings(members: SpectraRun[], mixed: boolean): Warning[] {
  if (members.some(({ experiment }) => experiment.request)) {
    const message = "The variances of the spectra are estimated only by a fit, so they are left " +
      "out here. Give them as numbers, or start from the result of a fit.";
    return [{ code: "variances-unused", message }];
  }
  if (!mixed || members[0].experiment.variances) return [];
  const message = "Spectra and other measurements were added up without weights, so their units " +
    "decide which counts most. Give variances for both.";
  return [{ code: "mixed-units", message }];
}

/** The law of Beer and Lambert for one experiment, and what was done to its readings. */
function equationsOf(
  { absorbing, experiment: { parts }, run, scale, fitsScale, treatment }: SpectraRun,
): string[] {
  const species = absorbing.map((name) => `${name}(t) s_${name}(λ)`).join(" + ");
  const terms = [fitsScale || scale !== 1 ? `scale (${species})` : species];
  if (treatment.baselineTerms > 0) terms.push("baseline(t, λ)");
  if (parts.unwanted) terms.push(parts.unwanted === "constant" ? "g(λ)" : "q(t) g(λ)");
  const steps = parts.preprocess?.map(stepText) ?? [];
  return [
    `absorbance(t, λ) = ${terms.join(" + ")}`,
    ...steps.length > 0 ? [`spectra of ${run.title} after ${steps.join("; ")}`] : [],
  ];
}

/**
 * Poses the fit to all the experiments that have spectra.
 *
 * @param others Whether the fit has experiments of other kinds too.
 * @param first The position of the first of these among all.
 */
export function poseSpectra(
  given: { experiment: MeasuredSpectra; run: PosedRun }[],
  others: boolean,
  first: number,
  settings: FitSettings,
): PosedBlocks {
  const members = given.map(({ experiment, run }, e) =>
    memberOf(experiment, run, first + e, settings)
  );
  checkWeights(members);
  const blocks = groupsOf(members).map((group) => {
    checkCount(group);
    holdOneScale(group);
    return new SpectraBlock(new SpectraSolver(layOutSpectra(group)));
  });
  const resolutions = blocks.map(({ resolution }) => resolution);
  return {
    blocks,
    equations: members.flatMap(equationsOf),
    noiseNote: noiseNoteOf(resolutions.map(({ layout }) => layout)),
    warnings: [
      ...members.flatMap(({ warnings }) => warnings),
      ...resolutions.flatMap(({ layout }) => layout.warnings),
      ...weightWarnings(members, others || members.some(({ series }) => series)),
    ],
    ...resolutions.some(({ isLoose }) => isLoose) &&
      { refine: () => resolutions.map((one) => one.complete()).includes(true) },
    // Each look at a drift is a fit of its own, and the constants that remain have wide valleys.
    ...members.some(({ experiment }) => experiment.parts.unwanted === "varying") && { effort: 0.5 },
    review(result): Warning[] {
      const found = blocks.flatMap(({ warnings }) => warnings);
      // A slight bias is nothing beside a model that does not fit.
      const misfit = found.some(({ code }) => code !== "spectra-not-unique");
      return misfit ? found : [...found, ...biasWarnings(blocks, first, result)];
    },
  };
}
