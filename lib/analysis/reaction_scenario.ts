/** A reaction model as the analyses run it. */
import { InputError, SolveError } from "../base/errors.ts";
import { forKey } from "../base/for_key.ts";
import { quote } from "../base/text.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import { type Expr, forEachNode } from "../expr/tree.ts";
import { DataUnits } from "../families/reaction/fitting/data_units.ts";
import { describeKey } from "../families/reaction/fitting/roles.ts";
import { numberIn, type SolverOptions } from "../families/reaction/simulation/options.ts";
import {
  keysOf,
  numbersOf,
  type Output,
  prepare,
  readOutput,
  suggestKey,
} from "../families/reaction/simulation/prepare.ts";
import { Simulator } from "../families/reaction/simulation/simulator.ts";
import type { Solution } from "../families/reaction/simulation/solution.ts";
import { solutionOf } from "../families/reaction/simulation/solution_of.ts";
import type { System } from "../families/reaction/system.ts";
import { canonicalName, type ModelValues } from "../families/reaction/values.ts";
import { linspace, sum } from "../numeric/stats/statistics.ts";
import type { About, Process, Scenario, ScenarioRequest, Track } from "./scenario.ts";

/** A reaction model's run, but for its end. */
export interface ReactionSetting {
  system: System;
  /** Values that replace the model's, and fitted ones by their keys, which replace those too. */
  values: ModelValues;
  fitted: Record<string, number>;
  solver: SolverOptions;
  /** The unit of time: the model's, or else that of its data. */
  timeUnit?: string;
  /** The unit of its species, where only its data state one. */
  speciesUnit?: string;
  start?: Quantity;
  /** The last time that was measured. */
  end?: Quantity;
  /** What is being done, to follow "Cannot". */
  action: string;
  spec: () => unknown;
}

/** Whether an expression is more than a weighted sum of states, which the steps resolve. */
function isSharp(expr: Expr): boolean {
  let sharp = false;
  forEachNode([expr], (node) => {
    const scaled = node.op === "*" && node.args.some((arg) => arg.op === "number");
    sharp ||= !scaled && !["number", "name", "+", "neg"].includes(node.op);
  });
  return sharp;
}

/** The terms of a plain sum, each with its sign. */
function termsOf(expr: Expr, sign = 1): [Expr, number][] {
  return expr.op === "+" || expr.op === "neg"
    ? expr.args.flatMap((arg) => termsOf(arg, expr.op === "neg" ? -sign : sign))
    : [[expr, sign]];
}

/** Some expressions along a simulator's last run, and along every later one. */
export function trackOf(
  { course, integrator: { tolerance } }: Simulator,
  exprs: Expr[],
  names: readonly string[],
): Track {
  const { x } = course.dynamics.equations.layout;
  const sums = exprs.map((expr) => {
    const terms = termsOf(expr);
    return {
      constant: sum(terms.map(([term, sign]) => term.op === "number" ? sign * term.value : 0)),
      states: terms.map(([term]) => term.op === "name" ? x.indexOf(term.name) : -1),
    };
  });
  return {
    noise(output, level): number {
      const { constant, states } = sums[output];
      return 10 * (tolerance.rtol * Math.abs(level - constant) ||
        sum(states.map((i) => i < 0 ? 0 : tolerance.atol[i])));
    },
    get pieces(): number {
      return course.pieces;
    },
    startOf: (piece) => course.startOf(piece),
    on: course.reader(exprs).on,
    sharp: exprs.some(isSharp),
    names,
  };
}

const SETTINGS = new WeakMap<Solution, ReactionSetting>();

function unitWith(
  { timeUnit, speciesUnit }: Partial<ReactionSetting>,
  text: string,
  { unit, species }: Output,
): string | undefined {
  return unit ?? (text === "t" ? timeUnit : species ? speciesUnit : undefined);
}

/** The unit of an output of a solution: the model's, or else that of the data that it was fitted to. */
export function unitIn(solution: Solution, text: string, output: Output): string | undefined {
  return unitWith(SETTINGS.get(solution) ?? {}, text, output);
}

/** Simulates a reaction model with given values, and reads any expression along the run. */
export class ReactionScenario implements Scenario {
  readonly axis: Scenario["axis"];
  readonly start: number;
  readonly end?: number;
  readonly outputs: string[];

  constructor(readonly setting: ReactionSetting) {
    const { system: { states, algebraics, observables }, timeUnit, start = 0, end } = setting;
    this.axis = { label: "Time", unit: timeUnit };
    this.start = this.time("start", start);
    this.end = end === undefined ? end : this.time("end", end);
    this.outputs = [...states, ...algebraics, ...observables].map(({ name }) => name);
  }

  time(key: string, given: Quantity): number {
    const { system, timeUnit, action } = this.setting;
    return timeUnit && !system.units
      ? forKey(action, key, () => valueIn(given, timeUnit))
      : numberIn(system, timeUnit, given, { action, key });
  }

  value(name: string, given: Quantity, key: string): number {
    const { system, action } = this.setting;
    return numberIn(system, keysOf(system).get(this.keyOf(name))!.unit, given, { action, key });
  }

  about(name: string, varying: string[]): About {
    const key = this.keyOf(name);
    const { system, values } = this.prepared(varying.map((one) => this.keyOf(one)));
    const usual = numbersOf(system, values).get(key)!;
    const { unit, min } = describeKey(system, key, usual, [-Infinity, Infinity], new DataUnits());
    return { unit, usual, positive: min >= 0 };
  }

  level(given: string, unit: string | undefined, key: string): string {
    const { system, action } = this.setting, value = numberIn(system, unit, given, { action, key });
    // Expressions are in the base units, even of a parameter that declares another.
    return system.units ? `"${given}"` : String(value);
  }

  /** A user's name of a parameter or an initial value, as the system spells it. */
  keyOf(name: string): string {
    const { system, action } = this.setting, key = canonicalName(name);
    if (keysOf(system).has(key)) return key;
    throw new InputError(
      `Cannot ${action}: the model has no parameter ${quote(name)}${suggestKey(system, key)}`,
    );
  }

  /** The system with the setting's values, where those of `keys` are left for each run to give. */
  prepared(keys: string[]): ReturnType<typeof prepare> {
    const { system, values, fitted, action } = this.setting;
    const prepared = prepare(system, values, action, [...keys, ...Object.keys(fitted)]);
    for (const [key, value] of Object.entries(fitted)) prepared.values.set(key, value);
    return prepared;
  }

  /** @param prepared A system to run in the place of the setting's, with keys of its own. */
  open(
    { of, varying, end }: ScenarioRequest,
    prepared?: ReturnType<typeof prepare>,
  ): Process & { solution(): Solution } {
    const keys = prepared ? varying : varying.map((name) => this.keyOf(name));
    const { system, values } = prepared ?? this.prepared(keys), { start } = this;
    const outputs = of.map((text) => readOutput(system, text));
    const exprs = outputs.map(({ expr }) => expr);
    const setup = { ...this.setting.solver, values, varying: keys };
    const simulator = new Simulator(system, setup), reader = simulator.course.reader(exprs);
    let last = new Float64Array();
    const solveBy = (key: string): Simulator => {
      const other = new Simulator(system, { ...setup, sensitivities: [key] });
      other.run(start, end, last);
      return other;
    };
    const shown = { times: linspace(start, end, 201), names: this.outputs };
    return {
      units: outputs.map((output, j) => unitWith(this.setting, of[j], output)),
      track: trackOf(simulator, exprs, of),
      run: (values) => simulator.run(start, end, last = values as typeof last),
      salvage(): boolean {
        const { course } = simulator;
        const reached = course.pieces > 0 ? course.startOf(course.pieces - 1) : start;
        try {
          // The time of a blow-up is known only to the solver's tolerance.
          const share = Math.max(0.5, 1 - 100 * simulator.integrator.tolerance.rtol);
          simulator.run(start, start + share * (reached - start), last);
          return true;
        } catch (error) {
          if (error instanceof SolveError) return false;
          throw error;
        }
      },
      read(times, out): void {
        for (let i = 0; i < times.length; i++) {
          const row = reader.at(times[i]);
          for (let j = 0; j < row.length; j++) out[j * times.length + i] = row[j];
        }
      },
      solution: (): Solution => {
        const solution = solutionOf({ system, simulator }, shown, solveBy);
        SETTINGS.set(solution, this.setting);
        return solution;
      },
    };
  }

  toSpec(): unknown {
    return this.setting.spec();
  }
}
