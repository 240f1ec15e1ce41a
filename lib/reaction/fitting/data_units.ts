import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { listOf, quote } from "../../base/text.ts";
import { findUnit } from "../../expr/units.ts";
import { type Conversion, conversionBetween } from "../../fit/formula/columns.ts";
import { conversionOf, powersOf, unitText } from "../base_units.ts";
import type { System } from "../system.ts";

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
  readonly #adopted: string[] = [];
  readonly #converted = new Set<string>();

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
    return converted;
  }

  get warnings(): Warning[] {
    if (this.#converted.size === 0) return [];
    const message = `The model states no units, so the data were converted from ` +
      `${listOf([...this.#converted])}. Its values and the results are in those units; ` +
      "state @units in the model to choose others.";
    return [{ code: "units-assumed", message }];
  }
}
