/** What a simulation returns. */
import type { Warning } from "../../../base/report.ts";
import type { Quantity } from "../../../expr/quantity.ts";
import type { System } from "../system.ts";
import type { Simulator } from "./simulator.ts";

/** The work that a simulation took. */
export interface SolverStatistics {
  /** The accepted steps. */
  steps: number;
  /** Those of them that the stiff method took. */
  stiffSteps: number;
  /** The steps that were tried and rejected. */
  rejected: number;
  /** The evaluations of the right-hand side. */
  evaluations: number;
}

/** A solution as plain data. A value that is not finite is `null` in JSON. */
export interface SolutionData {
  /** The output times. */
  times: number[];
  /** Each output's values at those times. */
  values: Record<string, number[]>;
  /** The derivatives that were asked for, as `sensitivities[parameter][output]`. */
  sensitivities?: Record<string, Record<string, number[]>>;
  /** The units that are known, with that of time as `t`. */
  units: Record<string, string>;
  /** Whether the run ended early, at its threshold. */
  stopped: boolean;
  /** The work that it took. */
  statistics: SolverStatistics;
  /** What is doubtful about the model or its course, if anything is. */
  warnings?: Warning[];
}

/** The course of a model in time. Any expression of the model's names can be read from it. */
export interface Solution {
  /** The output times. */
  readonly times: number[];
  /** The outputs that tables and charts show. */
  readonly names: string[];
  /** The time at which the run began. */
  readonly start: number;
  /** The time at which it ended. */
  readonly end: number;
  /** Whether it ended early, at the threshold of `stopAt`. */
  readonly stopped: boolean;
  /** The work that it took. */
  readonly statistics: SolverStatistics;
  /** An expression's values at the output times, or at any others within the run. */
  values(expression: string, times?: readonly Quantity[]): number[];
  /** An expression's value at one time. */
  at(expression: string, time: Quantity): number;
  /** The derivatives of those values by a parameter, or by an initial value such as `"A(0)"`. */
  sensitivity(expression: string, parameter: string, times?: readonly Quantity[]): number[];
  /** The outputs as plain data. */
  toJSON(): SolutionData;
}

/** What lies behind a solution. */
export interface SimulatedRun {
  system: System;
  /** Its course holds the steps and the dense output. */
  simulator: Simulator;
}
