import { InputError } from "../../../base/errors.ts";
import type { Warning } from "../../../base/report.ts";
import { listOf, quote } from "../../../base/text.ts";
import type { RunCondition } from "../../../data/runs/stated_conditions.ts";
import { splitQuantity } from "../../../expr/quantity.ts";
import { findUnit } from "../../../expr/units.ts";
import { type Conversion, conversionBetween } from "../../formula/columns.ts";
import { inKelvin, isUnitLike, kelvinWarning } from "../../runs/conditions.ts";
import { conversionOf, powersOf, unitText } from "../base_units.ts";
import { keysOf } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import { isQuantity, type ModelValues } from "../values.ts";

/** How a column's values become the model's, and the unit that they are then in. */
export interface ModelUnit extends Conversion {
  unit: string;
}

/**
 * Relates the units in the headers of one fit's data to the model's. A model that states no units
 * works in the first unit of each kind that the data use.
 */
export class DataUnits {
  /** The units of time and of concentration that the data gave a model without any. */
  time: string | undefined;
  concentration: string | undefined;
  readonly #adopted: string[];
  readonly #converted = new Set<string>();
  readonly #notes: Warning[] = [];
  #doubt: string | undefined;

  /** @param stated The units of the data, in the order of the experiments. */
  constructor(stated: readonly string[] = []) {
    this.#adopted = [...stated];
  }

  /**
   * A run's initial values, with any concentration that has a unit as a number, for a model that
   * states no units.
   */
  initialOf(
    system: System,
    { initial, parameters }: ModelValues,
    fitted: readonly string[],
  ): ModelValues["initial"] {
    if (system.units || !initial) return initial;
    const species = system.states.filter(({ kind }) => kind === "species");
    const converted = species.flatMap(({ name }): [string, number][] => {
      const given = initial[name];
      if (typeof given !== "string" || !isQuantity(given)) return [];
      const { value, unit } = splitQuantity(given);
      if (!findUnit(unit) || unit === "") return [];
      const isNew = !this.#adopted.some((other) => conversionBetween(unit, other));
      const model = this.toModel(system, unit, undefined);
      if ((this.concentration ??= model.unit) !== model.unit) return [];
      if (isNew && hasBareValues(system, { initial, parameters }, fitted)) this.#doubt = model.unit;
      return [[name, value * model.factor]];
    });
    return { ...initial, ...Object.fromEntries(converted) };
  }

  /** A run's condition as a number for a model that states no units. A temperature is in kelvin. */
  conditionOf(system: System, condition: RunCondition, isInitial: boolean): RunCondition {
    const { name, value, unit } = condition;
    if (isUnitLike(unit, "K") && !isInitial) {
      if (unit !== "K") this.#notes.push(kelvinWarning(condition));
      return inKelvin(condition);
    }
    const model = this.toModel(system, unit, undefined);
    return { name, value: value * model.factor + model.offset, unit: model.unit };
  }

  /**
   * @param unit The column's unit; empty if it states none.
   * @param target The unit of what the model compares it with, if that is known.
   * @throws {InputError} If the two do not go together. The message is a clause.
   */
  toModel(system: System, unit: string, target: string | undefined): ModelUnit {
    if (unit === "") return { factor: 1, offset: 0, unit: target ?? "" };
    if (!system.units) {
      const common = this.#adopted.find((other) => conversionBetween(unit, other)) ?? unit;
      const conversion = conversionBetween(unit, common)!;
      if (!this.#adopted.includes(common)) this.#adopted.push(common);
      if (conversion.factor !== 1 || conversion.offset !== 0) {
        this.#converted.add(`${unit} to ${common}`);
      }
      return { ...conversion, unit: common };
    }
    if (!findUnit(unit)) throw new InputError(`${quote(unit)} is not a known unit`);
    if (target === undefined) {
      return { ...conversionOf(unit, system.units), unit: unitText(powersOf(unit), system.units) };
    }
    const conversion = conversionBetween(unit, target || "-");
    if (conversion) return { ...conversion, unit: target };
    throw new InputError(
      `${quote(unit)} cannot be converted to the model's ${target ? quote(target) : "pure number"}`,
    );
  }

  /** As {@link toModel}, for a column of times. */
  toModelTime(system: System, unit: string): ModelUnit {
    const converted = this.toModel(system, unit, system.units?.time);
    if (!system.units && unit !== "" && conversionBetween(unit, "s")) this.time = converted.unit;
    const { timeUnit } = system,
      factor = timeUnit && this.time && conversionBetween(this.time, timeUnit)?.factor;
    if (factor && factor !== 1 && !this.#notes.some(({ code }) => code === "time-unit")) {
      const message = `The model says that its time is in ${timeUnit}, but the data's is in ` +
        `${this.time}. Its values were not converted, and are taken to be in ${this.time} too; ` +
        `give the times in ${timeUnit}.`;
      this.#notes.push({ code: "time-unit", message });
    }
    return converted;
  }

  get warnings(): Warning[] {
    const cure = "state @units in the model to choose others.";
    const messages = [
      this.#converted.size > 0 &&
      `The model states no units, so the data were converted from ` +
        `${listOf([...this.#converted])}. Its values and the results are in those units; ${cure}`,
      this.#doubt &&
      `The model states no units, so it works in the ${this.#doubt} of an initial value. Its ` +
        `bare numbers and the results are in those units too; ${cure}`,
    ];
    return [
      ...messages.flatMap((message) => message ? [{ code: "units-assumed", message }] : []),
      ...this.#notes,
    ];
  }
}

/** Whether a value that is not fitted is a number without a unit, other than 0. */
function hasBareValues(system: System, own: ModelValues, fitted: readonly string[]): boolean {
  return [...keysOf(system)].some(([key, { name, value }]) => {
    const given = own[key === name ? "parameters" : "initial"]?.[name];
    const bare = given ?? (value?.op === "number" ? value.value : 0);
    return !fitted.includes(key) && Math.abs(Number(bare)) > 0;
  });
}
