/** What one file in `models/` provides. Everything here is in SI, unless it is `inDataUnits`. */
import type { Described, Parameter, Problem } from "../../fit/model.ts";
import type { Box } from "../../numeric/optimize/sum_of_squares.ts";
import { type Bed, type ConditionName, drySolid } from "./conditions.ts";

/** The sizes of one curve's data, which default bounds and starts are scaled to. */
export interface Scales {
  bed: Bed;
  /** The earliest sampling time, the earliest above zero, and the last. */
  earliest: number;
  first: number;
  last: number;
  /** The largest mass, and its share of the extractable total (at most 1). */
  mass: number;
  recovery: number;
  /** The highest mean rate of extraction since time zero. */
  rate: number;
}

/** A parameter's default bounds, start and search range for one curve. */
export type Defaults = Pick<Parameter, "min" | "max" | "start" | "range" | "log" | "cap">;

/** One parameter of a model. */
export interface ParameterDefinition extends Described, Pick<Parameter, "absence"> {
  /** The values that mean anything. Default: zero and above. */
  limits?: readonly [number, number];
  /** Whether each curve has its own value by default. */
  local?: boolean;
  defaults(scales: Scales): Defaults;
}

/** One curve's points, for a model that can work out its own starts. */
export interface Points {
  bed: Bed;
  times: number[];
  masses: number[];
}

/** A model of the cumulative extract. */
export interface ExtractionDefinition extends Pick<Problem, "roughness" | "effort" | "review"> {
  /** The name in files and flags. */
  name: string;
  title: string;
  /** What it assumes, in one line. */
  assumes: string;
  equations: string[];
  /** Whether it works in the data's own units, which its units call `[t]` and `[y]`. */
  inDataUnits?: boolean;
  /** The model that draws the same curve with other symbols. */
  sameCurveAs?: string;
  /** Whether one of its parameters is the extract at time zero. */
  hasIntercept?: boolean;
  /** For a model that needs a flow, its form against the solvent where no flow is known. */
  withoutFlow?: {
    needs: ConditionName[];
    /** What some of its parameters then become. */
    parameters: Record<string, Described>;
    /** The vessel in which they have those values. */
    vessel(bed: Bed): Partial<Bed>;
  };
  /** The conditions that `extract` reads. */
  needs: ConditionName[];
  parameters: ParameterDefinition[];
  /** Writes the extract at each time. The times rise, and none is negative. */
  extract(bed: Bed, values: Float64Array, times: Float64Array, out: Float64Array): void;
  /** Whether a fit may use these values. Default: any within the bounds. */
  admits?(bed: Bed, values: Float64Array): boolean;
  /** A quantity that reads a condition which is not known comes out NaN, and is left out. */
  derived?: (Described & { compute(bed: Bed, values: Float64Array): number })[];
  /** Where several sets of values mean the same, rewrites one as the set to report. */
  tidy?(values: Float64Array): void;
  /** Starts for curves that share all the parameters, beside the `usual` one. */
  starts?(curves: Points[], box: Box, usual: number[]): number[][];
  /** The model's options, as `[model]` holds them beside the name. */
  options?: Record<string, unknown>;
}

/** The conditions that are so often unmeasured that they may be fitted. */
export const FITTABLE = ["x0", "solubility"] as const;

/** The conditions that give the extractable total. */
export const TOTAL: ConditionName[] = ["x0", "solidMass"];

/** The equation of the extractable total, for models to list. */
export const TOTAL_EQUATION = "mT = x0·m, the extractable total in a solid mass m";

/** The extractable total. */
export function totalOf(bed: Bed): number {
  return bed.x0 * drySolid(bed);
}

/** A first-order rate: from too slow to show in the run, to over before the first sample. */
export function rateDefaults({ first, last, recovery }: Scales, start = 1): Defaults {
  const range = [0.05 * recovery / last, 3 / first] as const;
  return { min: 0, max: 100 / first, start: start * recovery / last, range, log: true };
}

/** A share of the extractable total. */
export function shareDefaults(start: number): Defaults {
  return { min: 0, max: 1, start, log: false };
}
