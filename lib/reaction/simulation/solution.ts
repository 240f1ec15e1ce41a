/** What a simulation returns. */
import { InputError } from "../../base/errors.ts";
import { withReport } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import type { Quantity } from "../../expr/quantity.ts";
import type { System } from "../system.ts";
import { canonicalName } from "../values.ts";
import { slack } from "./calendar.ts";
import type { Reader } from "./course.ts";
import { numberIn } from "./options.ts";
import { keysOf, readOutput, suggestKey } from "./prepare.ts";
import { solutionReport } from "./report.ts";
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
export interface Run {
  system: System;
  /** Its course holds the steps and the dense output. */
  simulator: Simulator;
}

const RUNS = new WeakMap<Solution, Run>();

/** The run behind a solution; nothing if the value is not one. */
export function runOf(solution: Solution): Run | undefined {
  return RUNS.get(solution);
}

/** A user's key of a sensitivity, as the system spells it. @throws {InputError} If it is none. */
export function sensitivityKey(system: System, given: string): string {
  const key = canonicalName(given);
  if (keysOf(system).has(key)) return key;
  const cause = `the model has no such parameter${suggestKey(system, key)}`;
  throw new InputError(`Cannot find the sensitivity to ${quote(given)}: ${cause}`, {
    key: "sensitivities",
  });
}

/**
 * The solution of a simulator's last run. It is valid until that runs again.
 *
 * @param solveBy Runs again with the sensitivity to one more key.
 */
export function solutionOf(
  run: Run,
  { times, names }: { times: number[]; names: string[] },
  solveBy: (key: string) => Simulator,
): Solution {
  const { system, simulator } = run, { course, stopped, setup: { sensitivities = [] } } = simulator;
  const { steps, stiffSteps, rejected, evaluations } = simulator.integrator;
  const [start, end] = [course.startOf(0), course.end];
  const readers = new Map<string, Reader>(), others = new Map<string, Simulator>();

  const read = (reader: Reader, block: number, at: readonly Quantity[]): number[] => {
    if (typeof at === "string" || typeof at?.length !== "number") {
      throw new InputError("Cannot read the solution: expected a list of times");
    }
    return Array.from(at, (given) => {
      const t = typeof given === "string"
        ? numberIn(system, system.units?.time, given, { action: "read the solution", key: "time" })
        : given;
      if (typeof t === "number" && t >= start - slack(start) && t <= end + slack(end)) {
        return reader.at(Math.max(t, start))[block];
      }
      const span = `${formatNumber(start, 6)} to ${formatNumber(end, 6)}`;
      throw new InputError(`Cannot read the solution at t = ${given}: it runs from ${span}`);
    });
  };
  const readerOf = (text: string, from: Simulator = simulator): Reader => {
    if (typeof text !== "string") {
      throw new InputError('Cannot read the solution: expected a name or an expression, as in "A"');
    }
    if (from !== simulator) return from.course.reader([readOutput(system, text).expr]);
    if (!readers.has(text)) readers.set(text, course.reader([readOutput(system, text).expr]));
    return readers.get(text)!;
  };
  const each = <Value>(
    keys: readonly string[],
    of: (key: string) => Value,
  ): Record<string, Value> => Object.fromEntries(keys.map((key) => [key, of(key)]));

  const solution: Solution = {
    times,
    names,
    start,
    end,
    stopped,
    statistics: { steps, stiffSteps, rejected, evaluations },
    values: (text, at = times) => read(readerOf(text), 0, at),
    at: (text, time) => read(readerOf(text), 0, [time])[0],
    sensitivity(text, parameter, at = times): number[] {
      const key = sensitivityKey(system, String(parameter));
      const block = sensitivities.indexOf(key) + 1;
      if (block > 0) return read(readerOf(text), block, at);
      if (!others.has(key)) others.set(key, solveBy(key));
      return read(readerOf(text, others.get(key)), 1, at);
    },
    toJSON(): SolutionData {
      const outputs = names.map((name) => readOutput(system, name));
      // One reader for all keeps the work linear in the size of the model.
      const reader = course.reader(outputs.map(({ expr }) => expr));
      const rows = times.map((t) => reader.at(t).slice());
      const block = (k: number): Record<string, number[]> =>
        Object.fromEntries(
          names.map((name, i) => [name, rows.map((row) => row[k * names.length + i])]),
        );
      const units = [["t", system.units?.time], ...names.map((name, i) => [name, outputs[i].unit])];
      return {
        times,
        values: block(0),
        ...sensitivities.length > 0 &&
          { sensitivities: each(sensitivities, (key) => block(sensitivities.indexOf(key) + 1)) },
        units: Object.fromEntries(units.filter(([, unit]) => unit)),
        stopped,
        statistics: solution.statistics,
      };
    },
  };
  RUNS.set(solution, run);
  return withReport(solution, () => solutionReport(solution, run));
}
