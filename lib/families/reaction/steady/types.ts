/** What the search for steady states takes and gives. */
import type { Warning } from "../../../base/report.ts";
import type { RunOptions } from "../../../base/run_options.ts";
import type { Quantity } from "../../../expr/quantity.ts";
import type { ModelValues } from "../values.ts";

/** The options of `steadyStates`, and of the functions that vary a parameter. */
export interface SteadyOptions extends ModelValues, RunOptions {
  /** Conserved totals, such as `"X + Y = 2"`. Those left out come from the initial values. */
  constraints?: readonly string[];
  /** The names or expressions to report. Default: the unknowns and the observables. */
  outputs?: readonly string[];
  /** The unknowns that may be negative. Default: those whose initial value is. */
  signed?: readonly string[];
  /** Holds `t`, steps and inputs at this time. Default: steps and inputs as they end up. */
  time?: Quantity;
  /** The most homotopy paths to follow. Past it, states are searched for. Default 5000. */
  maxPaths?: number;
  /** The starts of such a search. Default 500, and fewer for a large model. */
  starts?: number;
}

/** `"marginal"` means that the largest real part of an eigenvalue is zero to rounding. */
export type Stability = "stable" | "unstable" | "marginal";

/** A point, and what happens to a small push away from it. */
export interface LocalStability {
  /** The outputs there. */
  values: Record<string, number>;
  /** Whether every eigenvalue has a negative real part. */
  stable: boolean;
  /** The same, but it tells unstable from marginal. */
  stability: Stability;
  /** As [real, imaginary], the largest real part first. Conservation laws add no zeros. */
  eigenvalues: [number, number][];
}

/** A point at which nothing changes. */
export interface SteadyState extends LocalStability {
  /** False if the point is one of a continuum of steady states, and stands for them all. */
  isolated: boolean;
}

/** A point that the user gave. */
export interface PointStability extends LocalStability {
  /** Whether the terms of each equation cancel to 1 part in 1000. If not, the rest says little. */
  steady: boolean;
}

/** How far a list of states can be trusted. */
export interface Completeness {
  /** Whether the method that was used finds every isolated state. */
  complete: boolean;
  /** What the user should know. */
  warnings: Warning[];
}

/** A model's steady states, in rising order of its unknowns. */
export type SteadyStates = SteadyState[] & Completeness;

/** The options of `bifurcations`. */
export interface BifurcationOptions extends SteadyOptions {
  /** The values at which all states are found, to start branches. Default 33, fewer if costly. */
  samples?: number;
  /** The longest step along a branch, in the parameter. Default: a two-hundredth of the range. */
  maxStep?: number;
}

/** A place where states appear, meet or start to oscillate. */
export interface BifurcationPoint {
  /** `"branch"` is where branches cross: a transcritical or a pitchfork bifurcation. */
  kind: "fold" | "hopf" | "branch";
  /** The parameter's value. */
  parameter: number;
  /** The outputs there. */
  values: Record<string, number>;
  /** At a Hopf point, the angular frequency of the oscillation that is born. */
  frequency?: number;
}

/** A curve of steady states, between bifurcations or the ends of the range. */
export interface Branch {
  /** Whether its states are stable. */
  stable: boolean;
  /** The same, but it tells unstable from marginal. */
  stability: Stability;
  /** The parameter's values along it, in rising order. */
  parameter: number[];
  /** Each output at those values. */
  values: Record<string, number[]>;
  /** Whether there are complex eigenvalues, at each of those values. */
  oscillatory: boolean[];
}

/** The steady states over the range of one parameter. */
export interface BifurcationDiagram extends Completeness {
  /** The parameter's name. */
  parameter: string;
  /** Its range. */
  range: [number, number];
  /** The bifurcations, in rising order of the parameter. */
  points: BifurcationPoint[];
  /** The branches. */
  branches: Branch[];
}

/** A bifurcation diagram for each value of a second parameter. */
export interface BifurcationFamily extends Completeness {
  /** The second parameter's name. */
  parameter: string;
  /** Its values. */
  values: number[];
  /** The diagram at each of them. */
  diagrams: BifurcationDiagram[];
}

/** The steady states at every point of a grid of one or two parameters. */
export interface SteadyStateGrid extends Completeness {
  /** Each parameter's values. */
  axes: Record<string, number[]>;
  /** The points, with the last parameter changing fastest. */
  cells: { parameters: Record<string, number>; states: SteadyState[] }[];
}
