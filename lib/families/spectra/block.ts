import type { Warning } from "../../base/report.ts";
import type {
  ExperimentInfo,
  Parameter,
  ProjectedBlock,
  ProjectedCurves,
  SeriesBlock,
} from "../../fit/model.ts";
import { EvaluationBudget } from "../../fit/objective/budget.ts";
import { SeriesTerm } from "../../fit/objective/series_term.ts";
import type { ExperimentResult, MatrixResult } from "../../fit/result/result.ts";
import { normalSampler, type Random } from "../../numeric/sampling/random.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { profileCurves } from "./curves.ts";
import { describeRun, describeSpectra, eliminatedBy, grouped } from "./describe.ts";
import { SCALE, SCALE_LABEL, type SpectraRun } from "./member.ts";
import { resampled } from "./resample.ts";
import { reviewSpectra } from "./review.ts";
import { areNegative } from "./sign.ts";
import type { SpectraSolver } from "./spectra_solver.ts";

const NEGATIVE: Warning = {
  code: "negative-spectra",
  message: "The pure spectra are clearly negative in places, and are shown so. That is right for " +
    "difference spectra, a blank that is too high or a sinking baseline, and does not affect the constants. Otherwise " +
    "the model or the initial concentrations are wrong.",
};

/** A factor on the readings. It has one minimum, so the search need not look far. */
const SCALE_PARAMETER: Parameter = {
  name: SCALE,
  label: SCALE_LABEL,
  unit: "",
  min: 1e-3,
  max: 1e3,
  start: 1,
  limits: [0, Infinity],
  range: [0.9, 1.1],
  shared: false,
};

function infoOf(
  { run, clock, experiment: { variances, parts }, unit }: SpectraRun,
): ExperimentInfo {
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
    conditions: {
      ...run.conditions(),
      ...Object.fromEntries(stated),
      ...typeof parts.scale === "number" &&
        { [SCALE]: { label: SCALE_LABEL, value: parts.scale, unit: "" } },
    },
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
  const { series, experiment } = term.block;
  term.cost(values);
  const fitted = term.views.map(({ predicted }) => predicted);
  return {
    x: experiment.x,
    quantity: experiment.quantity,
    series: series.map(({ name, unit, x, observed, curve, variance }, s) => {
      const noise = variance && { noise: Math.sqrt(variance) };
      return { name, unit, x, observed, fitted: Array.from(fitted[s]), curve, ...noise };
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
    members.forEach(({ fitsScale }, experiment) => {
      if (fitsScale) this.parameters.push({ ...SCALE_PARAMETER, experiment });
    });
    this.#terms = series.map((block) => block && termOf(block));
    this.points = resolution.readings +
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
    const eliminated = eliminatedBy(resolution), { places } = resolution.layout;
    const variance = resolution.factors.cost / Math.max(1, resolution.readings - eliminated);
    const isNegative = areNegative(resolution, values, variance);
    const draw = (): MatrixResult[][] => places.map((_, e) => describeSpectra(resolution, e));
    resolution.solve(values);
    const drawn = isNegative ? draw() : resolution.withFloor(values, draw);
    resolution.solve(values);
    const experiments = resolution.split(values).map((own, e) => ({
      ...describeRun(resolution, e, own, drawn[e]),
      ...this.#terms[e] && describeSeries(this.#terms[e], own),
    }));
    this.described = values.slice();
    this.warnings = [...reviewSpectra(resolution, eliminated), ...isNegative ? [NEGATIVE] : []];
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

  curves(): ProjectedCurves[] {
    return profileCurves(this.resolution.layout.places.map(({ member }) => member));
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
