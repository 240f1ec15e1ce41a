/** Reads an outcome and its limits from a scenario, for any choice of the values that may vary. */
import { InputError, SolveError } from "../../base/errors.ts";
import { badOption } from "../../base/for_key.ts";
import { optionName } from "../../base/message.ts";
import type { z } from "../../deps/zod.ts";
import { MIN_KELVIN } from "../../fit/laws/law.ts";
import { inequalitiesIn, type Inequality, partsOf, quantityOf } from "../inequality.ts";
import { spanOf } from "../options.ts";
import type { Process, Scenario } from "../scenario.ts";
import { OPTIMIZE_ACTION as ACTION, type optimizeSchema } from "./options.ts";

/** The options, checked. */
export type OptimizeSettings = z.output<typeof optimizeSchema>;

/** One value that the search chooses. */
export interface ChosenValue {
  /** Its name as the user wrote it, and as the scenario knows it. */
  name: string;
  key: string;
  unit: string;
  range: [number, number];
  /** Whether it is the time at which the run is read. */
  isTime: boolean;
}

/** Whether a name means the time at which a run ends. */
export function isTimeName(name: string): boolean {
  return name === "time" || name === "t";
}

/** A condition as the API spells it. Study files and flags write `flow_rate`. */
export function keyOfChoice(name: string, knows: (name: string) => boolean): string {
  const camel = name.replace(/[_-]([a-z])/g, (_, letter) => letter.toUpperCase());
  return !knows(name) && knows(camel) ? camel : name;
}

function choicesIn(
  scenario: Scenario,
  { vary = {} }: OptimizeSettings,
  keys: string[],
): ChosenValue[] {
  const varying = keys.filter((key) => !isTimeName(key));
  return Object.entries(vary).map(([name, ends], k) => {
    const key = keys[k], isTime = isTimeName(key), option = `vary.${name}`;
    const [low, high] = ends.map((end) =>
      isTime ? scenario.time(option, end) : scenario.value(key, end, option)
    );
    if (!(low < high)) {
      throw badOption(ACTION, option, `must go from low to high, found ${low} and ${high}`);
    }
    if (isTime && low < scenario.start) {
      throw badOption(ACTION, option, `must not begin before the run does, at ${scenario.start}`);
    }
    const unit = isTime ? scenario.axis.unit : scenario.about(key, varying).unit;
    if (unit === "K" && ends.some((end) => typeof end === "number" && end < MIN_KELVIN)) {
      const cure = `give the range with its unit, as in "${low} degC" or "${low} K"`;
      throw badOption(ACTION, option, `is in kelvin, and ${low} is more likely in °C; ${cure}`);
    }
    return { name, key, unit: unit ?? "", range: [low, high], isTime };
  });
}

/** What one run gives. */
export interface RunOutcome {
  outcome: number;
  /** By how much each limit holds. It is broken below zero. */
  margins: number[];
  /** The value of each limit's side that is no plain number. */
  limited: number[];
}

/** The side of a limit that the model gives. */
export function limitedSide({ sides: [[left, right]] }: Inequality): string {
  return quantityOf(left) || Number.isFinite(Number(left)) ? right : left;
}

/** The runs of one search. */
export class Outcomes {
  readonly outcome: string;
  readonly choices: ChosenValue[];
  readonly limits: Inequality[];
  /** The units of the outcome, and then of each limit. */
  readonly units: string[];
  /** When a run is read, unless that is chosen. */
  readonly at: number;
  /** Why the first run that failed did. */
  cause?: string;
  readonly #process: Process;
  readonly #row: Float64Array;

  /**
   * @param keys The scenario's name for each entry of `vary`.
   * @param uncertain Further names that each run gives a value.
   * @throws {InputError} If an option is wrong, or names what the model lacks.
   */
  constructor(scenario: Scenario, options: OptimizeSettings, keys: string[], uncertain: string[]) {
    const { maximize, minimize, limits = [] } = options;
    if ((maximize === undefined) === (minimize === undefined)) {
      const [one, other] = ["maximize", "minimize"].map((key) => optionName(key));
      throw new InputError(`Cannot ${ACTION}: give either ${one} or ${other}`, { key: "maximize" });
    }
    if (keys.length === 0) {
      throw badOption(ACTION, "vary", "is missing; give the range of each condition to choose");
    }
    this.outcome = (maximize ?? minimize)!;
    this.choices = choicesIn(scenario, options, keys);
    const time = this.choices.find(({ isTime }) => isTime);
    if (time && options.at !== undefined) {
      throw badOption(ACTION, "at", "cannot be given while the time varies");
    }
    const times = options.at === undefined ? undefined : [options.at];
    const end = this.at = time?.range[1] ?? spanOf(scenario, { times }, ACTION, "at").end;
    const varying = [...keys.filter((key) => !isTimeName(key)), ...uncertain];
    this.limits = inequalitiesIn(scenario, limits, { varying, end }, {
      action: ACTION,
      key: "limits",
    }).flatMap(partsOf);
    const of = [
      this.outcome,
      ...this.limits.map(limitedSide),
      ...this.limits.map(({ margin }) => margin),
    ];
    this.#process = scenario.open({ of, varying, end });
    this.#row = new Float64Array(of.length);
    this.units = this.#process.units.slice(0, 1 + this.limits.length).map((unit) => unit ?? "");
  }

  /** Runs with a value for each choice, and for each uncertain name. One that fails gives nothing. */
  read(chosen: readonly number[], uncertain: ArrayLike<number>): RunOutcome | undefined {
    const { choices, limits: { length } } = this, row = this.#row;
    const time = chosen[choices.findIndex(({ isTime }) => isTime)] ?? this.at;
    const values = chosen.filter((_, k) => !choices[k].isTime);
    try {
      this.#process.run(Float64Array.of(...values, ...Array.from(uncertain)));
      this.#process.read([time], row);
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      this.cause ??= error.message;
      return undefined;
    }
    if (!row.every(Number.isFinite)) return undefined;
    const [outcome, ...rest] = row;
    return { outcome, limited: rest.slice(0, length), margins: rest.slice(length) };
  }
}
