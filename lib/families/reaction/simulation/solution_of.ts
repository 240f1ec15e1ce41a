/** Turns a finished run into a solution. */
import { InputError } from "../../../base/errors.ts";
import { withReport } from "../../../base/report.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import type { Quantity } from "../../../expr/quantity.ts";
import type { System } from "../system.ts";
import { canonicalName } from "../values.ts";
import { slack } from "./calendar.ts";
import type { Reader } from "./course.ts";
import { negativeWarnings } from "./negative.ts";
import { numberIn } from "./options.ts";
import { keysOf, readOutput, suggestKey } from "./prepare.ts";
import { solutionReport } from "./report.ts";
import type { Simulator } from "./simulator.ts";
import type { SimulatedRun, Solution, SolutionData } from "./solution.ts";

const RUNS = new WeakMap<Solution, SimulatedRun>();

/** The run behind a solution; nothing if the value is not one. */
export function simulatedRunOf(solution: Solution): SimulatedRun | undefined {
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
  run: SimulatedRun,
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
      const warnings = [...system.notes ?? [], ...negativeWarnings(system, course)];
      return {
        times,
        values: block(0),
        ...sensitivities.length > 0 &&
          { sensitivities: each(sensitivities, (key) => block(sensitivities.indexOf(key) + 1)) },
        units: Object.fromEntries(units.filter(([, unit]) => unit)),
        stopped,
        statistics: solution.statistics,
        ...warnings.length > 0 && { warnings },
      };
    },
  };
  RUNS.set(solution, run);
  return withReport(solution, () => solutionReport(solution, run));
}
