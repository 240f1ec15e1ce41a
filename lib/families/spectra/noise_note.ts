/** The sentences in which a result says how its spectra were treated. */
import { counted, formatNumber, listOf } from "../../base/text.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import type { SpectraLayout } from "./layout.ts";
import type { SpectraRun } from "./member.ts";

const SHAPES = ["", "an offset", "an offset and a tilt", "an offset, a tilt and a curvature"];

function weightSentence({ weights, wavelengths }: SpectraLayout): string[] {
  const [least, most] = extent(weights);
  if (least === most) return [];
  const [noisiest, quietest] = [least, most].map((weight) =>
    formatNumber(wavelengths[weights.indexOf(weight)], 5)
  );
  return [
    `Each wavelength was weighted by its own noise, which is ${formatNumber(most / least, 2)} ` +
    `times as large at ${noisiest} as at ${quietest}.`,
  ];
}

function baselineSentences(members: SpectraRun[]): string[] {
  return [1, 2, 3].flatMap((terms) => {
    const own = members.filter(({ treatment }) => treatment.baselineTerms === terms);
    if (own.length === 0) return [];
    const of = own.length < members.length ? ` of ${listOf(own.map(({ run }) => run.title))}` : "";
    return [`A baseline with ${SHAPES[terms]} was taken out of each spectrum${of}.`];
  });
}

/** What was done beyond plain least squares with spectra of at least 0. */
export function noiseNoteOf(layouts: SpectraLayout[]): string | undefined {
  const members = layouts.flatMap(({ places }) => places.map(({ member }) => member));
  const dead = sum(
    members.map(({ shown, spectra }) => shown.wavelengths.length - spectra.wavelengths.length),
  );
  const [quietest, noisiest] = extent(members.map(({ treatment }) => treatment.level));
  const sentences = [
    layouts.some(({ floor }) => floor) && "The estimates leave the sign of the pure spectra free.",
    dead > 0 && `Left out, as the readings there never change: ${counted(dead, "wavelength")}.`,
    layouts.some(({ isMatched }) => isMatched) &&
    "Wavelengths that differ slightly between experiments were matched.",
    ...layouts.flatMap(weightSentence).slice(0, 3),
    noisiest > quietest && "Each experiment was weighted by its own noise, which differs by a " +
      `factor of ${formatNumber(noisiest / quietest, 2)}.`,
    ...baselineSentences(members),
  ];
  const said = sentences.filter(Boolean);
  return said.length > 0 ? ["Errors are taken as independent.", ...said].join(" ") : undefined;
}
