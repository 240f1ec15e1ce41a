/** A reaction model as the analyses run it. */
import { InputError } from "../base/errors.ts";
import { quote } from "../base/text.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import { type Expr, forEachNode } from "../expr/tree.ts";
import { linspace } from "../numeric/statistics.ts";
import type { Course } from "../reaction/simulation/course.ts";
import { numberIn, type SolverOptions } from "../reaction/simulation/options.ts";
import {
  keysOf,
  type Output,
  prepare,
  readOutput,
  suggestKey,
} from "../reaction/simulation/prepare.ts";
import { Simulator } from "../reaction/simulation/simulator.ts";
import { type Solution, solutionOf } from "../reaction/simulation/solution.ts";
import type { System } from "../reaction/system.ts";
import { canonicalName, forKey, type ModelValues } from "../reaction/values.ts";
import type { Process, Request, Scenario, Track } from "./scenario.ts";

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

/** Some expressions along a course, and along every later run of its simulator. */
export function trackOf(course: Course, exprs: Expr[], names: readonly string[]): Track {
  return {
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

/** The unit of an output of a solution: the model's, or else that of the data that it was fitted to. */
export function unitIn(
  solution: Solution,
  text: string,
  { unit, species }: Output,
): string | undefined {
  const { timeUnit, speciesUnit } = SETTINGS.get(solution) ?? {};
  return unit ?? (text === "t" ? timeUnit : species ? speciesUnit : undefined);
}

/** See the top of this file. */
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
    { of, varying, end }: Request,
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
      units: outputs.map(({ unit, species }) =>
        unit ?? (species ? this.setting.speciesUnit : undefined)
      ),
      track: trackOf(simulator.course, exprs, of),
      run: (values) => simulator.run(start, end, last = values as typeof last),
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
