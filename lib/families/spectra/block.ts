import type { Warning } from "../../base/report.ts";
import type { ExperimentInfo, Parameter, ProjectedBlock, SeriesBlock } from "../../fit/model.ts";
import { EvaluationBudget } from "../../fit/objective/budget.ts";
import { SeriesTerm } from "../../fit/objective/series_term.ts";
import type { ExperimentResult } from "../../fit/result/result.ts";
import { normalSampler, type Random } from "../../numeric/sampling/random.ts";
import { linspace, sum } from "../../numeric/stats/statistics.ts";
import { describeRun, eliminatedBy, grouped } from "./describe.ts";
import type { SpectraRun } from "./member.ts";
import { resampled } from "./resample.ts";
import { reviewSpectra } from "./review.ts";
import type { SpectraSolver } from "./spectra_solver.ts";

const CURVE_POINTS = 121;

function infoOf({ run, clock, experiment: { variances }, unit }: SpectraRun): ExperimentInfo {
  const stated = Object.entries(variances ?? {}).map(([name, value]) => {
    const isDevice = name === "device";
    const label = isDevice || name === "model" ? `${name} variance` : `model variance of ${name}`;
    return [`variance(${name})`, {
      label,
      value,
      unit: isDevice || !unit ? "" : `${grouped(unit)}²`,
    }];
  });
  return {
    name: run.setup.name,
    x: { label: "Time", unit: clock.unit },
    quantity: "Spectral",
    conditions: { ...run.conditions(), ...Object.fromEntries(stated) },
  };
}

function termOf(block: SeriesBlock): SeriesTerm {
  const count = block.parameters.length;
  const differencing = { step: 0, central: false, small: new Float64Array(count) };
  return new SeriesTerm(
    block,
    new Int32Array(count),
    differencing,
    new EvaluationBudget(1),
  );
}

/** What a result says of the measurements beside an experiment's spectra. */
function describeSeries(term: SeriesTerm, values: Float64Array): Partial<ExperimentResult> {
  const { series, curves, experiment } = term.block;
  term.cost(values);
  const fitted = term.views.map(({ predicted }) => predicted);
  const last = Math.max(...series.map(({ x }) => x.reduce((a, b) => Math.max(a, b))));
  const x = linspace(curves!.from!, last, CURVE_POINTS);
  const out = new Float64Array(x.length * curves!.names.length);
  curves!.at(x).predict(values, out);
  return {
    x: experiment.x,
    quantity: experiment.quantity,
    series: series.map(({ name, unit, x, observed, curve, variance }, s) => {
      const noise = variance && { noise: Math.sqrt(variance) };
      return { name, unit, x, observed, fitted: Array.from(fitted[s]), curve, ...noise };
    }),
    curves: curves!.names.map((named, c) => {
      const own = Array.from(out.subarray(c * x.length, (c + 1) * x.length));
      return { ...named, x, fitted: own.map((y) => Number.isFinite(y) ? y : null), band: null };
    }),
  };
}

/** Experiments that share their spectra, as a part of a fit's objective. */
export class SpectraBlock implements ProjectedBlock {
  readonly kind = "projected";
  readonly experiments: ExperimentInfo[];
  readonly parameters: Parameter[];
  readonly points: number;
  readonly weighted: boolean;
  /** What is worth saying of the fit that was last described. */
  warnings: Warning[] = [];
  /** The values of that fit. */
  described: Float64Array = new Float64Array(0);
  /** Each experiment's other measurements. */
  readonly #terms: (SeriesTerm | undefined)[];

  constructor(
    readonly resolution: SpectraSolver,
    series = resolution.layout.places.map(({ member }) => member.series),
  ) {
    const members = resolution.layout.places.map(({ member }) => member);
    this.experiments = members.map(infoOf);
    this.parameters = members.flatMap(({ run, clock }, experiment) =>
      run.parameters(clock).map((parameter) => ({ ...parameter, experiment }))
    );
    this.#terms = series.map((block) => block && termOf(block));
    this.points = sum(resolution.factors.panels.map(({ readings }) => readings.length)) +
      sum(this.#terms.map((term) => term?.observed.length ?? 0));
    this.weighted = members[0].experiment.variances !== undefined;
  }

  cost(values: Float64Array): number {
    const own = this.resolution.split(values);
    return this.resolution.solve(values) + sum(this.#terms.map((t, e) => t?.cost(own[e]) ?? 0));
  }

  linearize(
    values: Float64Array,
    wanted: Uint8Array,
    hessian: Float64Array,
    gradient: Float64Array,
  ): number {
    let cost = this.resolution.linearize(values, wanted, hessian, gradient), first = 0;
    this.resolution.split(values).forEach((own, e) => {
      const term = this.#terms[e], n = own.length;
      if (term) {
        const box = { lower: new Float64Array(n), upper: own.map((_, k) => wanted[first + k]) };
        const part = new Float64Array(n * n);
        cost += term.linearize(own, box, part, gradient.subarray(first, first + n));
        part.forEach((value, a) => {
          hessian[(first + Math.floor(a / n)) * values.length + first + a % n] += value;
        });
      }
      first += n;
    });
    return cost;
  }

  describe(values: Float64Array): ReturnType<ProjectedBlock["describe"]> {
    const { resolution } = this, { factors: { panels, weights } } = resolution;
    resolution.solve(values);
    const eliminated = eliminatedBy(resolution);
    const experiments = resolution.split(values).map((own, e) => ({
      ...describeRun(resolution, e, own),
      ...this.#terms[e] && describeSeries(this.#terms[e], own),
    }));
    this.described = values.slice();
    this.warnings = reviewSpectra(resolution, eliminated);
    const spreads = resolution.totals.map((total, e) => {
      const own = panels.filter(({ run }) => run === e).map(({ readings }) => readings);
      return weights[e] * (total - sum(own.map(sum)) ** 2 / sum(own.map(({ length }) => length)));
    });
    for (const { series } of this.#terms.flatMap((term) => term?.block ?? [])) {
      for (const { observed, variance = 1 } of series) {
        const mean = sum(observed) / observed.length;
        spreads.push(sum(observed.map((value) => (value - mean) ** 2)) / variance);
      }
    }
    return { eliminated, spread: sum(spreads), experiments };
  }

  resample(values: Float64Array, random: Random): SpectraBlock {
    const { resolution } = this, normal = normalSampler(random), own = resolution.split(values);
    resolution.solve(values);
    const series = this.#terms.map((term, e) => {
      if (!term) return undefined;
      const spread = Math.sqrt(term.cost(own[e]) / term.observed.length);
      const fitted = term.views.map(({ predicted }) => predicted);
      const drawn = term.block.series.map((one, s) => {
        const size = one.variance ? Math.sqrt(one.variance) : spread;
        return { ...one, observed: Array.from(fitted[s], (value) => value + size * normal()) };
      });
      return { ...term.block, series: drawn };
    });
    const panels = resampled(resolution, this.weighted, random);
    return new SpectraBlock(resolution.withPanels(panels), series);
  }
}
