/** From a model's text and options to its flattened system. */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import type { Table } from "../../data/table.ts";
import { type Expr, namesIn } from "../../expr/tree.ts";
import { DEFAULT_UNITS } from "./base_units.ts";
import { dilutedIn, withAmounts } from "./compartments.ts";
import { Dimensions, type Mismatch } from "./dimensions.ts";
import { sortEquations } from "./equations.ts";
import { flatten } from "./flatten.ts";
import { isFreeName } from "./language/dialect.ts";
import {
  mapExprs,
  mistake,
  type NetworkDefinition,
  only,
  quantityIn,
} from "./language/statements.ts";
import { type Network, networkOf } from "./network.ts";
import { applyValues, signalInputsOf } from "./options.ts";
import type { BaseUnits, System } from "./system.ts";
import { canonicalName, type ModelValues } from "./values.ts";

/** A model, with all that was worked out on the way to its system. */
export interface Assembly {
  /** As its text and options give it, for a model that has it as a subsystem. */
  declared: Network;
  /** The same, with the amounts that are states. */
  network: Network;
  system: System;
  /** The base units that it or a subsystem states. */
  stated: Partial<BaseUnits>;
  /** The terms whose dimensions are wrong unless a bare number in them has a unit. */
  doubts: Mismatch[];
}

function mentionsUnits({ entities, statements, reactors }: Network): boolean {
  const exprs: Expr[] = [];
  mapExprs([[...entities.values()], statements, reactors], (expr) => (exprs.push(expr), expr));
  return [...entities.values()].some(({ unit }) => unit !== undefined) ||
    [...namesIn(exprs)].some((name) => quantityIn(name) !== undefined);
}

/** Bare numbers would change their meaning if two parts of a model had different base units. */
function agreedUnits(parts: (Partial<BaseUnits> | undefined)[]): Partial<BaseUnits> {
  const agreed: Record<string, string> = {};
  for (const [key, unit] of parts.flatMap((part) => Object.entries(part ?? {}))) {
    if (unit === undefined || (agreed[key] ??= unit) === unit) continue;
    const cause = `the base unit of ${key} is both ${quote(agreed[key])} and ${quote(unit)}`;
    throw new InputError(`Cannot build the model: ${cause}; keep one`, { key: `units.${key}` });
  }
  return agreed;
}

/** @throws {InputError} If the text and the options do not make a model. */
export function assemble(
  definition: NetworkDefinition,
  options: ModelValues & { units?: Partial<BaseUnits>; inputs?: Table },
  systems: Map<string, Assembly>,
): Assembly {
  const odd = [...systems.keys()].find((name) => !isFreeName(name) || /[.₊]/.test(name));
  if (odd !== undefined) {
    const message = `Cannot build the model: expected a plain name for a subsystem, found ${
      quote(odd)
    }`;
    throw new InputError(message, { key: `systems.${odd}` });
  }
  const inputs = options.inputs ? signalInputsOf(options.inputs) : [];
  const declared = networkOf(
    { ...definition, statements: [...definition.statements, ...inputs] },
    new Map([...systems].map(([name, { declared }]) => [name, declared])),
  );
  applyValues(declared, options);
  const network = withAmounts(declared);
  const stated = agreedUnits([
    definition.units,
    options.units,
    ...[...systems.values()].map((each) => each.stated),
  ]);
  const { timeUnit } = definition;
  const hasUnits = Object.keys(stated).length > 0 || mentionsUnits(network);
  if (hasUnits) Object.assign(stated, agreedUnits([stated, { time: timeUnit }]));
  const units = hasUnits ? { ...DEFAULT_UNITS, ...stated } : undefined;
  const flattened = (network: Network): { system: System; dimensions: Dimensions } => {
    const equations = sortEquations(network), { combinatoric } = definition;
    const dimensions = new Dimensions(network, equations, units);
    return { system: flatten(network, { equations, dimensions, units, combinatoric }), dimensions };
  };
  const { system, dimensions } = flattened(network);
  if ([...declared.entities.values()].some(dilutedIn)) {
    system.inAmounts = () => ({
      ...flattened(withAmounts(declared, true)).system,
      notes: system.notes,
    });
  }
  const inherited = [...systems.values()].flatMap(({ system }) => system.notes ?? []);
  if (!units) system.timeUnit = timeUnit;
  system.notes = [...definition.notes ?? [], ...new Set(inherited)];
  const wrong = dimensions.mismatches.find(({ certain }) => certain);
  if (wrong) throw mistake(wrong.spot, wrong.cause, wrong.term);
  const computed = new Set(system.observables.map(({ name }) => name));
  for (const declaration of only(definition.statements, "declaration")) {
    const { overrides, name: { name } } = declaration;
    if (!overrides || !computed.has(name) || network.entities.get(name)!.kind !== "defined") {
      continue;
    }
    throw mistake(declaration, `${quote(name)} is worked out from other names, and takes no value`);
  }
  for (const key of Object.keys(options.initial ?? {})) {
    if (
      !computed.has(canonicalName(key)) ||
      network.entities.get(canonicalName(key))!.kind !== "defined"
    ) continue;
    const message = `Cannot build the model: ${
      quote(key)
    } is worked out from other names, and takes no initial value`;
    throw new InputError(message, { key: `initial.${key}` });
  }
  return { declared, network, system, stated, doubts: dimensions.mismatches };
}
