/** What a fitted extraction curve says about its model. */
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { shortList } from "../../data/runs/describe.ts";
import { lawTextOf } from "../../fit/laws/law.ts";
import type { FitSettings } from "../../fit/options.ts";
import type { ExperimentResult, FitResult } from "../../fit/result/result.ts";
import { withUnit } from "../../fit/uncertainty/estimates.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import type { Bed } from "./conditions.ts";

/** Data that end below this share of the plateau leave it to the model's shape. */
const NEAR_PLATEAU = 0.85;
/** A start is slow if a later interval is this many times as fast as the first. */
const RISE = 1.3;
/** The samples that count as the start of a run. */
const EARLY = 3;
/** Flows that differ by less than this share are one setting. */
const SAME_FLOW = 0.03;

/** The runs that a warning is about, if there are others. */
function inRuns(some: ExperimentResult[], { experiments }: FitResult): string {
  return experiments.length > 1 ? ` in ${shortList(some.map(({ name }) => quote(name)))}` : "";
}

/** A warning if a fitted plateau lies well above the data. */
export function plateauWarnings(result: FitResult): Warning[] {
  const short = result.experiments.flatMap((experiment) => {
    const { parameters, derived, series } = experiment;
    const plateau = parameters.yInf ?? derived.yInf;
    const isFixed = (parameters.yInf ?? parameters.K2)?.state === "fixed";
    const reached = extent(series.map(({ observed }) => extent(observed)[1]))[1];
    if (!plateau || isFixed) return [];
    return [{ experiment, plateau, share: reached / plateau.value }];
  }).sort((a, b) => b.share - a.share)
    // Runs that share a plateau need only one of them to come near it.
    .filter(({ plateau }, i, all) =>
      all.findIndex((one) => one.plateau.value === plateau.value) === i
    )
    .filter(({ share }) => share < NEAR_PLATEAU);
  if (short.length === 0) return [];
  const { plateau: { value, unit }, share } = short.at(-1)!;
  const where = inRuns(short.map(({ experiment }) => experiment), result);
  return [{
    code: "plateau-not-reached",
    message:
      `The data stop well short of the plateau${where}, ${short.length > 1 ? "as low as" : "at"} ` +
      `${formatNumber(100 * share, 2)}% of yInf = ${
        withUnit(value, unit)
      }. It therefore rests on ` +
      "the model's shape, which its interval does not allow for: compare other models, or measure for longer.",
  }];
}

/** Whether the first rates rise, and the fit passes well above an early sample for that reason. */
function startsLate({ series }: ExperimentResult): boolean {
  const points = series.flatMap(({ x, observed, fitted }) =>
    x.map((t, i) => ({ t, y: observed[i], excess: fitted[i] - observed[i] }))
  ).filter(({ t }) => t > 0);
  const times = [...new Set(points.map(({ t }) => t))].sort((a, b) => a - b);
  if (times.length < EARLY + 2) return false;
  const early = times.slice(0, EARLY + 1).map((t) => {
    const own = points.filter((point) => point.t === t);
    const mean = (key: "y" | "excess"): number => sum(own.map((one) => one[key])) / own.length;
    return { t, y: mean("y"), excess: mean("excess") };
  });
  const [first, ...later] = early.map(({ t, y }, i) =>
    (y - (early[i - 1]?.y ?? 0)) / (t - (early[i - 1]?.t ?? 0))
  );
  if (!(Math.max(...later) > RISE * first)) return false;
  const rest = points.filter(({ t }) => t > times[EARLY - 1]);
  const scatter = Math.sqrt(sum(rest.map(({ excess }) => excess ** 2)) / rest.length);
  return early.slice(0, EARLY).some(({ y, excess }) => excess > Math.max(2 * scatter, 0.25 * y));
}

/** A warning if runs that were fitted without a delay call for one. */
export function delayWarnings(result: FitResult): Warning[] {
  const late = result.experiments.filter((own) => !own.parameters.delay && startsLate(own));
  if (late.length === 0) return [];
  return [{
    code: "starts-late",
    message: `The rate rises over the first samples${inRuns(late, result)}, and the fit passes ` +
      'above them. If tubing or a separator holds back the first extract, fit the parameter "delay" too.',
  }];
}

/** A warning if the solubility follows a law, and the runs have no second flow to tell it from kya. */
export function oneFlowWarnings(beds: Bed[], { parameters }: FitSettings): Warning[] {
  const { solubility, kya } = parameters;
  if (solubility === undefined || !lawTextOf(solubility)) return [];
  const [low, high] = extent(beds.map(({ flowRate }) => flowRate));
  const isKyaFixed = kya !== undefined && typeof kya !== "object";
  if (isKyaFixed || !(high > 0 && high - low <= SAME_FLOW * high)) return [];
  return [{
    code: "one-flow",
    message: `All the runs are at one flow, ${formatNumber(6e4 * high, 3)} g/min, which cannot ` +
      "separate the solubility from kya: the first slope gives only Ys·(1 − exp(−Z)). The law's " +
      "constants then rest on the shape of the curves. Add runs at another flow, or fix kya.",
  }];
}
