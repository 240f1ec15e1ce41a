import { copyOf, isPlainObject } from "../base/schema_walk.ts";
import { validate } from "../base/validate.ts";
import { storedTable, type Table } from "../data/table.ts";
import type { Experiment, Spec } from "../fit/model.ts";
import type { Measurements } from "../reaction/fitting/measurements.ts";
import {
  type ExperimentSetup,
  type Poser,
  type ReactionExperiment,
  setupSpec,
} from "../reaction/fitting/setup.ts";
import {
  type CheckedOptions,
  givenSchema,
  requestSchema,
  type VarianceRequest,
} from "./options.ts";
import { poseSpectra } from "./pose.ts";
import { applySteps } from "./preprocess.ts";
import { type Spectra, spectraOf } from "./spectra.ts";
import type { Step } from "./steps.ts";

/** The variances of spectra: `device`, and by species or as `model` for all, the model's. */
export type GivenVariances = { device: number } & Record<string, number>;

/** What a {@link SpectraExperiment} is made of. */
export interface SpectraParts extends CheckedOptions {
  spectra: Table;
  preprocess?: Step[];
  variances?: GivenVariances | VarianceRequest;
}

/** The several ways to write the variances of spectra, as one of two. */
export function readVariances(given: unknown): SpectraParts["variances"] {
  if (given === undefined) return undefined;
  const whole = isPlainObject(given) ? given : {
    [typeof given === "string" ? "method" : "device"]: given,
  };
  const origin = { path: ["variances"] };
  return "method" in whole
    ? validate(requestSchema, whole, "use the experiment", origin)
    : validate(givenSchema, whole, "use the experiment", origin);
}

/** Spectra in time, and perhaps other measurements of the same run. */
export class SpectraExperiment implements ReactionExperiment {
  readonly name: string | undefined;
  readonly file: string | undefined;
  readonly pose: Poser = poseSpectra as Poser;
  /** The spectra as they came, and after preprocessing. */
  readonly raw: Spectra;
  readonly spectra: Spectra;

  /** @throws {InputError} If the table holds no spectra, or a step cannot be applied. */
  constructor(
    readonly parts: SpectraParts,
    readonly setup: ExperimentSetup,
    readonly measurements?: Measurements,
  ) {
    [this.name, this.file] = [setup.name, parts.spectra.file];
    this.raw = spectraOf(parts.spectra);
    this.spectra = applySteps(this.raw, parts.preprocess ?? []);
  }

  get statedUnits(): { name: string; unit: string }[] {
    return [{ name: "t", unit: this.raw.timeUnit }, ...this.measurements?.statedUnits ?? []];
  }

  /** The variances, if they are known. */
  get variances(): GivenVariances | undefined {
    return this.request ? undefined : this.parts.variances as GivenVariances | undefined;
  }

  /** How the variances are to be estimated, if they are. */
  get request(): VarianceRequest | undefined {
    const { variances } = this.parts;
    return variances && "method" in variances ? variances as VarianceRequest : undefined;
  }

  /** A copy with some parts replaced. */
  with(parts: Partial<SpectraParts>): SpectraExperiment {
    return new SpectraExperiment({ ...this.parts, ...parts }, this.setup, this.measurements);
  }

  toSpec(): Spec {
    const { spectra, knownSpectra, preprocess, ...rest } = this.parts;
    const { data, columns } = this.measurements?.toSpec() ?? {};
    const steps = preprocess?.map((step) =>
      step.step === "msc" && step.reference
        ? { ...step, reference: storedTable(step.reference) }
        : copyOf(step)
    );
    const own = Object.entries({
      ...copyOf(rest),
      preprocess: steps,
      knownSpectra: knownSpectra && storedTable(knownSpectra),
      columns,
      data,
      spectra: storedTable(spectra),
    }).filter(([, value]) => value !== undefined);
    return { ...setupSpec(this.setup), ...Object.fromEntries(own) };
  }
}

/** Whether an experiment has spectra whose variances are still to be estimated. */
export function asksForVariances(experiment: Experiment): boolean {
  return experiment instanceof SpectraExperiment && experiment.request !== undefined;
}
