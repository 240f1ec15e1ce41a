/** The likelihood that goes with each least-squares loss, for a posterior. */
import { sum } from "../../numeric/stats/statistics.ts";
import { SeriesTerm, type SeriesView } from "../objective/series_term.ts";
import type { FitSettings } from "../options.ts";
import { localKey } from "../parameters/settings.ts";
import type { NoiseDensity, NoiseLevel, NoiseSubject, ProjectedShare } from "./noise_model.ts";

/** Huber's loss has no density, so a robust posterior takes Student's with so many degrees of freedom. */
const STUDENT_FREEDOM = 4;

const DESCRIPTIONS = {
  absolute: undefined,
  relative: "Errors are taken as independent and in proportion to the value.",
  robust:
    `Errors are taken as independent and Student's, with ${STUDENT_FREEDOM} degrees of freedom.`,
};

/** A series, with its noise level or −1 for none, and what its residuals are multiplied by. */
interface Member {
  block: number;
  view: SeriesView;
  level: number;
  weight: number;
}

/** The sums that say how large a level's values and residuals are. */
function totalsOf(members: Member[], relative: boolean): ProjectedShare {
  const total = { signal: 0, misfit: 0, points: 0 };
  for (const { view: { observed, predicted }, weight } of members) {
    observed.forEach((y, i) => {
      const size = relative ? predicted[i] : 1 / weight;
      if (size === 0) return;
      total.signal += (y / size) ** 2;
      total.misfit += ((y - predicted[i]) / size) ** 2;
      total.points++;
    });
  }
  return total;
}

/** A noise level, from the sizes of its values and residuals. */
function levelOf(name: string, unit: string, parts: ProjectedShare[]): NoiseLevel {
  const total = (key: keyof ProjectedShare): number => sum(parts.map((part) => part[key]));
  const points = total("points");
  const scale = Math.sqrt(total("signal") / points) || 1;
  const start = Math.max(Math.sqrt(total("misfit") / points) || 0, 1e-9 * scale);
  return { name, unit, scale, start, points };
}

/** −2 ln L of one series whose noise has the standard deviation `sigma`. Also its slope by that. */
function seriesDeviance(
  { view: { observed, predicted, weights, offset }, level, weight }: Member,
  loss: FitSettings["loss"],
  sigma: number,
  byModel: Float64Array,
): [number, number] {
  const relative = loss === "relative", tails = STUDENT_FREEDOM;
  let [total, bySigma] = [0, 0];
  for (let i = 0; i < observed.length; i++) {
    const model = predicted[i];
    byModel[offset + i] = 0;
    if (relative && model === 0 && observed[i] === 0) continue;
    const deviation = level < 0
      ? 1 / weights[i]
      : sigma / weight * (relative ? Math.abs(model) : 1);
    const z = (observed[i] - model) / deviation;
    const pull = loss === "robust" ? (tails + 1) * z / (tails + z * z) : z;
    const misfit = loss === "robust" ? (tails + 1) * Math.log1p(z * z / tails) : z * z;
    total += 2 * Math.log(deviation) + misfit;
    bySigma += 2 * (1 - pull * z) / sigma;
    byModel[offset + i] = 2 * ((relative ? (1 - pull * z) / model : 0) - pull / deviation);
  }
  return [total, bySigma];
}

/**
 * Normal noise for the absolute loss, noise in proportion to the model for the relative one, and
 * Student's for the robust one.
 *
 * @param known Whether variances are given, which leaves no level to sample.
 */
export function leastSquaresDensity(
  { problem, terms, settings: { loss } }: NoiseSubject,
  { known, bySeries }: { known: boolean; bySeries: boolean },
  projected?: ProjectedShare,
): NoiseDensity {
  const relative = loss === "relative";
  const views = terms.flatMap((term, block) =>
    term instanceof SeriesTerm ? term.views.map((view) => ({ view, block })) : []
  );
  const units = new Set(views.map(({ view }) => view.series.unit));
  const inData = relative || bySeries || (units.size === 1 && !projected);
  const members = views.map(({ view, block }, s): Member => ({
    view,
    block,
    level: known ? -1 : bySeries ? s : 0,
    weight: inData ? 1 : view.series.scale ?? 1,
  }));
  const unitOf = (member?: Member): string =>
    relative || !member ? "" : inData ? member.view.series.unit : problem.residualUnit ?? "";
  const ownLevel = (member: Member): NoiseLevel => {
    const { name } = member.view.series;
    const key = terms.length > 1 ? localKey(name, member.block) : name;
    return levelOf(key, unitOf(member), [totalsOf([member], relative)]);
  };
  const shared = [totalsOf(members, relative), ...projected ? [projected] : []];
  const levels = bySeries ? members.map(ownLevel) : [levelOf("sigma", unitOf(members[0]), shared)];
  return {
    levels: known ? [] : levels,
    description: DESCRIPTIONS[loss],
    deviance(sigmas, byModel, byLevel): number {
      let total = 0;
      for (const member of members) {
        const { level, block } = member;
        const [own, slope] = seriesDeviance(member, loss, sigmas[level] ?? 1, byModel[block]);
        total += own;
        if (level >= 0) byLevel[level] += slope;
      }
      return total;
    },
  };
}
