/** What the analyses need of a model of any family: to run it for some values, and read it. */
import type { Axis } from "../base/chart.ts";
import type { Quantity } from "../expr/quantity.ts";
import type { Solution } from "../families/reaction/simulation/solution.ts";

/** Some outputs along a run, in pieces on each of which they are smooth. */
export interface Track {
  readonly pieces: number;
  /** The time at which a piece starts. That of the piece after the last is the end. */
  startOf(piece: number): number;
  /** The outputs on a piece, its ends included, in an array that the next call overwrites. */
  on(piece: number, t: number): Float64Array;
  /** Whether an output can change faster than the pieces are long, so that they prove nothing. */
  readonly sharp: boolean;
  /** The outputs' names, for messages. */
  readonly names: readonly string[];
  /** How near the solver's error alone can bring an output to a level; 0 if that is not known. */
  noise(output: number, level: number): number;
}

/** What to run. */
export interface ScenarioRequest {
  /** The outputs: names or expressions. */
  of: string[];
  /** The names that each run gives a value. */
  varying: string[];
  end: number;
}

/** A model that is ready to be run many times. */
export interface Process {
  /** The outputs' units, where they are known. */
  readonly units: (string | undefined)[];
  /** The last run. */
  readonly track: Track;
  /** @throws {SolveError} If the model has no solution for these values. */
  run(values: Float64Array): void;
  /** After a run that failed, runs again to shortly before it did. Returns whether that worked. */
  salvage?(): boolean;
  /** Writes each output in turn at all the times. */
  read(times: number[], out: Float64Array): void;
  /** The last run as a user's function takes it, for models that have solutions. */
  solution?(): Solution;
}

/** What is known of a value that runs can be given. */
export interface About {
  unit?: string;
  /** What it is unless a run changes it; NaN if it has no value. */
  usual: number;
  /** Whether it makes no sense below zero. */
  positive: boolean;
}

/** A model with all its values and conditions. */
export interface Scenario {
  /** The quantity that runs go along. */
  readonly axis: Axis;
  readonly start: number;
  /** The last time that was measured, if any was. */
  readonly end?: number;
  /** The outputs to show when none are asked for. */
  readonly outputs: string[];
  /** A user's time as a number on the axis. `key` names the option. */
  time(key: string, given: Quantity): number;
  /**
   * A user's value for a name, as a run takes it.
   *
   * @throws {InputError} If the model has no such name, or the value does not suit it.
   */
  value(name: string, given: Quantity, key: string): number;
  /** What is known of one of the `varying` names. */
  about(name: string, varying: string[]): About;
  /**
   * A number with a unit, as text that an expression can compare with an output in `unit`.
   *
   * @throws {InputError} If the units do not go together.
   */
  level(given: string, unit: string | undefined, key: string): string;
  /** @throws {InputError} If a name is unknown, or a value is missing. */
  open(request: ScenarioRequest): Process;
  /** The scenario as plain data for a worker, unless it holds a user's function. */
  toSpec(): unknown;
}
