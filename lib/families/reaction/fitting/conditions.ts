/** Gives a reaction model the conditions of a run that it has names for. */
import { quantityOf } from "../../../data/runs/stated_conditions.ts";
import type { Condition } from "../../../fit/result/result.ts";
import { inKelvin, readConditions } from "../../runs/conditions.ts";
import { keysOf } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import type { DataUnits } from "./data_units.ts";
import type { ExperimentSetup } from "./setup.ts";
import { keyOfCondition } from "./vocabulary.ts";

/** A setup whose `conditions` have become parameters and initial values. */
export interface ConditionedSetup extends ExperimentSetup {
  /** The conditions that the model has no name for, and the units of those that it has. */
  stated: Record<string, Condition>;
}

/** A condition takes the place of the experiment's own value of the same name. */
export function applyConditions(
  system: System,
  setup: ExperimentSetup,
  units: DataUnits,
): ConditionedSetup {
  if (!setup.conditions) return { ...setup, stated: {} };
  const [initial, parameters] = [{ ...setup.initial }, { ...setup.parameters }];
  const stated: Record<string, Condition> = {};
  for (const condition of readConditions(setup.conditions, "fit")) {
    const key = keyOfCondition(system, condition);
    if (key === undefined) {
      const { name, value, unit } = inKelvin(condition);
      stated[name] = { label: name, value, unit };
      continue;
    }
    const { name } = keysOf(system).get(key)!;
    if (system.units || condition.unit === "") {
      (key === name ? parameters : initial)[name] = quantityOf(condition);
      continue;
    }
    const { value, unit } = units.conditionOf(system, { ...condition, name: key }, key !== name);
    (key === name ? parameters : initial)[name] = value;
    stated[key] = { label: key, value, unit };
  }
  return { ...setup, initial, parameters, stated };
}
