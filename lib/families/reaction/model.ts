import { InputError } from "../../base/errors.ts";
import { inputsOf, withInputs, withReport } from "../../base/report.ts";
import { validate } from "../../base/validate.ts";
import { storedTable, type Table } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import type { Spec } from "../../fit/spec.ts";
import { assemble, type Assembly } from "./assemble.ts";
import { reactionProblem } from "./fitting/problem.ts";
import { contentsOf } from "./inspect/contents.ts";
import { describeModel, equationLines, unitDoubts } from "./inspect/describe.ts";
import { fingerprint } from "./inspect/equality.ts";
import { conservationLawsOf, dependencyGraphsOf, stoichiometryOf } from "./inspect/structure.ts";
import { jacobianOf, noiseOf, propensitiesOf, rhsOf } from "./inspect/symbolic.ts";
import type { ModelContents } from "./inspect/types.ts";
import { parseModel } from "./language/parse_model.ts";
import type { NetworkDefinition } from "./language/statements.ts";
import { optionsShape } from "./options.ts";
import type { ReactionModel, ReactionOptions } from "./reaction_model.ts";
import { layoutOf } from "./signals.ts";
import type { System } from "./system.ts";

type Settings = Omit<ReactionOptions, "inputs"> & { inputs?: Table };

const assemblies = new WeakMap<object, Assembly>();

/** Whether a value came from {@link reactionModel}. */
export function isReactionModel(value: unknown): value is ReactionModel {
  return assemblies.has(value as object);
}

/** The system of a value that a user gave as a reaction model. */
export function systemOf(model: unknown, action: string): System {
  if (isReactionModel(model)) return model.system;
  throw new InputError(`Cannot ${action}: expected a model from reactionModel(...)`);
}

const optionsSchema = z.strictObject({
  ...optionsShape,
  systems: z.record(
    z.string(),
    z.custom<ReactionModel>(isReactionModel, "must be a reaction model"),
  ).optional(),
});

function checked(text: unknown, options: unknown): Settings {
  validate(z.object({ text: z.string() }), { text }, "build the model");
  return validate(optionsSchema, options, "build the model");
}

function merged(old: Settings, more: Settings): Settings {
  const both = <Key extends "initial" | "parameters" | "units" | "systems">(
    key: Key,
  ): Settings[Key] => (old[key] ?? more[key]) && { ...old[key], ...more[key] };
  const inputs = more.inputs ?? old.inputs;
  return {
    initial: both("initial"),
    parameters: both("parameters"),
    units: both("units"),
    systems: both("systems"),
    inputs,
  };
}

function specOf(reactions: string, { inputs, systems, ...values }: Settings): Spec {
  const inner = systems &&
    Object.fromEntries(Object.entries(systems).map(([name, each]) => [name, each.toSpec()]));
  return JSON.parse(
    JSON.stringify({ reactions, ...values, inputs: inputs && storedTable(inputs), systems: inner }),
  );
}

function modelOf(definition: NetworkDefinition, settings: Settings): ReactionModel {
  const { source } = definition;
  const systems = settings.systems ?? {};
  const inner = new Map(
    Object.entries(systems).map(([name, each]) => [name, assemblies.get(each)!]),
  );
  const assembly = assemble(definition, settings, inner);
  const { system } = assembly;
  let own: ModelContents | undefined;
  // The lists are copied with their getters, so that nothing is written out before it is read.
  const contents = Object.getOwnPropertyDescriptors(contentsOf(assembly, false));
  const methods: Omit<ReactionModel, keyof ModelContents> = {
    name: "reactions",
    text: source.text,
    get own(): ModelContents {
      return own ??= contentsOf(assembly, true);
    },
    renamed: Object.fromEntries(definition.renamed ?? []),
    systems,
    system,
    with: (options) =>
      withInputs(modelOf(definition, merged(settings, checked("", options))), inputsOf(model)),
    extend(text, options = {}) {
      const more = merged(settings, checked(text, options));
      return modelOf(parseModel({ ...source, text: `${source.text}\n${text}` }), more);
    },
    equals: (other) => fingerprint(system) === fingerprint(systemOf(other, "compare the models")),
    stoichiometry: () => stoichiometryOf(system, model.species),
    conservationLaws: () => conservationLawsOf(system),
    dependencyGraphs: () => dependencyGraphsOf(system, model.species),
    rhs: () => rhsOf(system),
    jacobian: () => jacobianOf(system, layoutOf(system).x),
    parameterJacobian: () => jacobianOf(system, model.parameters),
    propensities: () => propensitiesOf(system),
    noise: () => noiseOf(system),
    expanded: (format = "text") =>
      equationLines(
        system,
        validate(z.enum(["text", "latex"]), format, "write the equations") === "latex",
      ),
    checkUnits: () => unitDoubts(assembly),
    toSpec: () => specOf(source.text, settings),
    problem: (experiments, fitSettings) => reactionProblem(model, experiments, fitSettings),
  };
  const model = Object.defineProperties(methods, contents) as ReactionModel;
  const shown = ["name", "text", ...Object.keys(contents)];
  for (const key of Object.keys(model)) {
    Object.defineProperty(model, key, { enumerable: shown.includes(key) });
  }
  assemblies.set(model, assembly);
  return withReport(model, () => describeModel(assembly));
}

/**
 * Builds a model from reactions, equations and events written as Catalyst writes them. Values may
 * be missing until the model is run.
 *
 * @throws {InputError} With the line and column of a mistake in the text, or the key of one in the
 * options.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const dimer = reactionModel("k, 2A --> B", { initial: { A: 1, B: 0 }, parameters: { k: 3 } });
 * assert.deepEqual(dimer.species, ["A", "B"]);
 * assert.deepEqual(dimer.rhs().evaluate(), [-3, 1.5]);
 * ```
 */
export function reactionModel(text: string, options: ReactionOptions = {}): ReactionModel {
  return modelFromText(text, options);
}

function modelFromText(text: string, options: unknown, file?: string): ReactionModel {
  const settings = checked(text, options);
  return modelOf(parseModel({ text, action: "read the model", file }), settings);
}

function specSchemaOf(depth: number): z.ZodType {
  const systems = depth === 0
    ? {}
    : { systems: z.record(z.string(), specSchemaOf(depth - 1)).optional() };
  return z.strictObject({
    name: z.literal("reactions").optional(),
    reactions: z.string(),
    ...optionsShape,
    ...systems,
  });
}

/** The schema of a model as plain data. */
export const specSchema: z.ZodType = specSchemaOf(12);

/** Rebuilds a model from a spec that has passed {@link specSchema}. */
export function modelFromSpec(
  { name: _, reactions, systems, ...options }: Spec,
  file?: string,
): ReactionModel {
  const inner = systems &&
    Object.fromEntries(Object.entries(systems).map(([name, spec]) => [name, modelFromSpec(spec)]));
  return modelFromText(reactions as string, { ...options, systems: inner }, file);
}
