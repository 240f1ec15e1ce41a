/** The likelihood of a problem's data, given its unknowns and the levels of the noise. */
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { FittedProblem } from "../fitted_problem.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import type { FitSettings } from "../options.ts";
import { describeProjected } from "../result/assemble.ts";

/** A standard deviation of the noise that is not known. */
export interface NoiseLevel {
  name: string;
  unit: string;
  /** The size of the values that it applies to, and of their residuals at the best fit. */
  scale: number;
  start: number;
  points: number;
}

/** The robust loss becomes Student's distribution with so many degrees of freedom. */
const ROBUST_FREEDOM = 4;

/** Evaluates the log-likelihood and its gradient at the unknowns and the noise levels. */
export class Likelihood {
  /** None if the variances are given. */
  readonly levels: NoiseLevel[] = [];
  /** For each series of each term: its level or −1, and what its residuals are multiplied by. */
  readonly #series: { level: number; weight: number }[][];
  readonly #spaces;
  /** The values in projected blocks, less the unknowns that those eliminate. */
  readonly #projected: number;

  constructor(readonly optimum: FittedProblem, noise: FitSettings["noise"]) {
    const { setup, x } = optimum, { weighted, seriesTerms, terms, problem } = setup;
    const relative = setup.settings.loss === "relative";
    const units = new Set(seriesTerms.flatMap(({ block }) => block.series.map(({ unit }) => unit)));
    const inData = noise === "series" || (units.size === 1 && seriesTerms.length === terms.length);
    const totals: { signal: number; misfit: number; points: number }[] = [];
    const levelFor = (name: string, unit: string): number => {
      if (noise === "series" || this.levels.length === 0) {
        this.levels.push({ name, unit: relative ? "" : unit, scale: 1, start: 1, points: 0 });
        totals.push({ signal: 0, misfit: 0, points: 0 });
      }
      return this.levels.length - 1;
    };
    const count = (level: number, signal: number, misfit: number, points: number): void => {
      const total = totals[level];
      totals[level] = {
        signal: total.signal + signal,
        misfit: total.misfit + misfit,
        points: total.points + points,
      };
    };
    setup.objective.cost(x);
    this.#series = terms.map((term, b) => {
      if (!(term instanceof SeriesTerm)) return [];
      const [weights, fitted] = [term.split(term.weights), term.split(term.evaluator.predicted)];
      return term.block.series.map(({ name, unit, observed }, s) => {
        const weight = inData && !weighted ? 1 : weights[s][0];
        if (weighted) return { level: -1, weight };
        const own = `${name}${terms.length > 1 ? `[${b + 1}]` : ""}`;
        const level = levelFor(
          noise === "series" ? own : "sigma",
          inData ? unit : problem.residualUnit ?? "",
        );
        observed.forEach((y, i) => {
          const size = relative ? fitted[s][i] : 1 / weight;
          if (size !== 0) count(level, (y / size) ** 2, ((y - fitted[s][i]) / size) ** 2, 1);
        });
        return { level, weight };
      });
    });
    const others = terms.filter((term) => !(term instanceof SeriesTerm));
    this.#projected = setup.points - optimum.eliminated -
      sum(seriesTerms.map(({ observed }) => observed.length));
    if (others.length > 0 && !weighted) {
      const misfit = sum(others.map((term) => term.cost(gather(x, term.unknowns))));
      count(levelFor("sigma", ""), describeProjected(setup, x).spread, misfit, this.#projected);
    }
    totals.forEach(({ signal, misfit, points }, level) => {
      const scale = Math.sqrt(signal / points) || 1;
      const start = Math.max(Math.sqrt(misfit / points) || 0, 1e-9 * scale);
      Object.assign(this.levels[level], { scale, start, points });
    });
    this.#spaces = terms.map(({ unknowns: { length } }, b) => ({
      box: setup.boxOf(b),
      values: new Float64Array(length),
      slopes: new Float64Array(length),
      hessian: new Float64Array(length * length),
    }));
  }

  /**
   * The log of the likelihood less a constant, or NaN.
   *
   * @param point The unknowns, and then the noise levels.
   * @param gradient The derivatives by those are added to it.
   */
  evaluate(point: Float64Array, gradient: Float64Array): number {
    const { setup: { terms, weighted }, x: { length: first } } = this.optimum;
    let [total, projected] = [0, 0];
    const sigma = weighted ? 1 : point[first];
    for (let b = 0; b < terms.length && !Number.isNaN(total); b++) {
      const term = terms[b],
        { unknowns } = term,
        { box, values, slopes, hessian } = this.#spaces[b];
      gather(point, unknowns, values);
      if (term instanceof SeriesTerm) {
        term.evaluator.differentiate(values, box);
        total += this.#ofSeries(term, this.#series[b], point, gradient);
        continue;
      }
      projected += term.linearize(values, box, hessian.fill(0), slopes.fill(0));
      for (let k = 0; k < unknowns.length; k++) gradient[unknowns[k]] -= slopes[k] / sigma ** 2;
    }
    if (!weighted) gradient[first] += (projected / sigma ** 2 - this.#projected) / sigma;
    return total - projected / (2 * sigma ** 2) - this.#projected * Math.log(sigma);
  }

  #ofSeries(
    { block, observed, unknowns, loss, evaluator: { predicted, jacobian, wanted } }: SeriesTerm,
    series: { level: number; weight: number }[],
    point: Float64Array,
    gradient: Float64Array,
  ): number {
    const first = this.optimum.x.length, size = observed.length, relative = loss === "relative";
    let total = 0;
    for (let s = 0, i = 0; s < series.length; s++) {
      const { level, weight } = series[s], sigma = level < 0 ? 1 : point[first + level];
      for (const end = i + block.series[s].x.length; i < end; i++) {
        const model = predicted[i];
        if (relative && model === 0 && observed[i] === 0) continue;
        const deviation = sigma / weight * (relative ? Math.abs(model) : 1);
        const z = (observed[i] - model) / deviation;
        const pull = loss === "robust" ? (ROBUST_FREEDOM + 1) * z / (ROBUST_FREEDOM + z * z) : z;
        total -= Math.log(deviation) +
          (loss === "robust" ? (ROBUST_FREEDOM + 1) * Math.log1p(z * z / ROBUST_FREEDOM) : z * z) /
            2;
        if (level >= 0) gradient[first + level] += (pull * z - 1) / sigma;
        const byModel = pull / deviation + (relative ? (pull * z - 1) / model : 0);
        for (let k = 0; k < unknowns.length; k++) {
          if (wanted[k]) gradient[unknowns[k]] += byModel * jacobian[k * size + i];
        }
      }
    }
    return total;
  }
}
