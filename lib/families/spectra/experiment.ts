import { copyOf, isPlainObject } from "../../base/schema_walk.ts";
import { validate } from "../../base/validate.ts";
import { storedTable } from "../../data/table.ts";
import type { Experiment } from "../../fit/model.ts";
import type { Spec } from "../../fit/spec.ts";
import type { Poser, ReactionExperiment } from "../reaction/fitting/experiment.ts";
import type { Measurements } from "../reaction/fitting/measurements.ts";
import { type ExperimentSetup, setupSpec } from "../reaction/fitting/setup.ts";
import { givenSchema, requestSchema, type VarianceRequest } from "./options.ts";
import type { GivenVariances, MeasuredSpectra, SpectraParts } from "./parts.ts";
import { poseSpectra } from "./pose.ts";
import { applySteps } from "./preprocess.ts";
import { type Spectra, spectraOf } from "./spectra.ts";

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
export class SpectraExperiment implements ReactionExperiment, MeasuredSpectra {
  readonly name: string | undefined;
  readonly file: string | undefined;
  readonly pose: Poser = poseSpectra as unknown as Poser;
  readonly raw: Spectra;
  readonly spectra: Spectra;

  /** @throws {InputError} If the table holds no spectra, or a step cannot be applied. */
  constructor(
    readonly parts: SpectraParts,
    readonly setup: ExperimentSetup,
    readonly measurements?: Measurements,
    /** An experiment with the same table and steps, which need not be read again. */
    alike?: SpectraExperiment,
  ) {
    [this.name, this.file] = [setup.name, parts.spectra.file];
    this.raw = alike?.raw ?? spectraOf(parts.spectra);
    this.spectra = alike?.spectra ?? applySteps(this.raw, parts.preprocess ?? []);
  }

  get statedUnits(): { name: string; unit: string }[] {
    return [{ name: "t", unit: this.raw.timeUnit }, ...this.measurements?.statedUnits ?? []];
  }

  get variances(): GivenVariances | undefined {
    return this.request ? undefined : this.parts.variances as GivenVariances | undefined;
  }

  get request(): VarianceRequest | undefined {
    const { variances } = this.parts;
    return variances && "method" in variances ? variances as VarianceRequest : undefined;
  }

  /** A copy with some parts replaced. */
  with(parts: Partial<SpectraParts>): SpectraExperiment {
    const alike = "spectra" in parts || "preprocess" in parts ? undefined : this;
    return new SpectraExperiment({ ...this.parts, ...parts }, this.setup, this.measurements, alike);
  }

  toSpec(): Spec {
    const { spectra, knownSpectra, preprocess, ...rest } = this.parts;
    const { data, columns, roles } = this.measurements?.toSpec() ?? {};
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
      roles,
      data,
      spectra: storedTable(spectra),
    }).filter(([, value]) => value !== undefined);
    return { ...setupSpec(this.setup), ...Object.fromEntries(own) };
  }
}

/** Whether an experiment has spectra. */
export function hasSpectra(experiment: Experiment): experiment is SpectraExperiment {
  return experiment instanceof SpectraExperiment;
}
