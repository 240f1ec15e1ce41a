/** The rows of the form for how one experiment's spectra are treated. */
import {
  type CheckedStep,
  InputError,
  quote,
  readStep,
  type Spec,
  stepsSchema,
  validate,
  writtenStep,
} from "../../../lib/front_end.ts";
import { type Dataset, type Draft, specOf, textOf, withoutBlanks } from "../draft.ts";
import { choice, type FormCell, type FormRow, typedValue } from "../widgets/cells.ts";

/** A row that chooses the value of one key. The first is its default, and leaves the key out. */
function choiceRow(
  spec: Spec,
  { key, label, hint }: Omit<FormRow, "cells">,
  options: [value: unknown, words: string][],
): FormRow {
  const values = options.map(([value]) => value), words = options.map(([, text]) => text);
  return {
    key,
    label,
    hint,
    cells: [choice(values, spec[key], (value) => spec[key] = value, words)],
  };
}

/** The row for the sign. Bounds by species or range are left as a study has them. */
function signRows(spec: Spec): FormRow[] {
  const { min, ...rest } = (spec.spectraBounds ?? {}) as Spec;
  const mins = [undefined, null, 0], current = min === -Infinity ? null : min;
  if (Object.keys(rest).length > 0 || !mins.includes(current as number)) return [];
  const set = (min: unknown): unknown =>
    spec.spectraBounds = min === undefined ? undefined : { min };
  const words = ["free in the fit, shown at least 0", "of any sign", "held at 0 or more"];
  return [{
    key: "spectraBounds",
    label: "Pure spectra are",
    hint: "Any sign suits difference spectra. Holding them at 0 biases the constants.",
    cells: [choice<unknown>(mins, current, set, words)],
  }];
}

/** The steps in a typed text. @throws {InputError} If one is wrong. */
function stepsIn(text: string): CheckedStep[] {
  return text.replace(/\s*([:=,/]|\.\.(?=\s*\d))\s*/g, "$1").split(/[\s;]+/).filter(Boolean)
    .map((word) => {
      const step = readStep(word);
      if (step.reference !== undefined) throw new InputError("give a reference in a study file");
      return validate(stepsSchema.element, step, `use ${quote(word)}`);
    });
}

/** The row for preprocessing. Steps that hold a table are left as a study has them. */
function stepRows(spec: Spec): FormRow[] {
  const steps = (spec.preprocess ?? "") as string | CheckedStep[];
  if (typeof steps !== "string" && steps.some((step) => "reference" in step)) return [];
  return [{
    key: "preprocess",
    label: "Preprocessing",
    hint: "Steps such as crop:wavelengths=320..480 thin:times=2 savitzky-golay:window=7 snv",
    cells: [{
      kind: "text",
      value: typeof steps === "string" ? steps : steps.map(writtenStep).join(" "),
      empty: "none",
      width: 44,
      check: stepsIn,
      set: (text) => spec.preprocess = text,
    }],
  }];
}

function positiveCell(values: Spec, key: string, empty?: string, word?: string): FormCell {
  return {
    kind: "text",
    value: textOf(values[key]),
    empty,
    check(text): void {
      const value = typedValue(text),
        isAllowed = value === word || (value === 0 && key !== "device" && !word);
      if (isAllowed || (typeof value === "number" && value > 0)) return;
      throw new InputError(
        `expected a number above 0${word ? ` or ${word}` : ""}, found ${quote(text)}`,
      );
    },
    set: (text) => values[key] = typedValue(text),
  };
}

const VARIANCE_WORDS = {
  none: "none: all noise is the device's",
  chen: "estimated by Chen's regression",
  alternate: "estimated, one for all species",
  direct: "estimated by maximum likelihood",
  given: "given",
};

/** The choice of variances, and a row for each one that is given. */
function varianceRows(spec: Spec): FormRow[] {
  const variances = spec.variances as Spec | undefined;
  const current = variances ? String(variances.method ?? "given") : "none";
  const set = (method: string): void => {
    spec.variances = method === "none" ? undefined : method === "given" ? {} : { method };
  };
  const rows: FormRow[] = [{
    key: "variances",
    label: "Variances",
    hint: "Use them if a fit warns that its residuals have the shape of the pure spectra.",
    cells: [choice(Object.keys(VARIANCE_WORDS), current, set, Object.values(VARIANCE_WORDS))],
  }];
  if (!variances || current === "alternate") return rows;
  const names = current === "given"
    ? new Set(["device", "model", ...Object.keys(variances)])
    : ["device"];
  for (const name of names) {
    const isDevice = name === "device", usual = current === "given" ? undefined : "estimated";
    rows.push({
      key: `variances.${name}`,
      label: `  of ${isDevice ? "the device" : name === "model" ? "each species" : name}`,
      hint: `The square of the standard deviation of a ${isDevice ? "reading" : "concentration"}.`,
      cells: [positiveCell(variances, name, isDevice ? usual : "0")],
    });
  }
  return rows;
}

function correctionRows(spec: Spec): FormRow[] {
  const toggle = (key: string, label: string, hint: string): FormCell => {
    return {
      kind: "toggle",
      label,
      hint,
      value: spec[key] !== false,
      set: (on) => spec[key] = on ? undefined : false,
    };
  };
  const baseline = {
    key: "baseline",
    label: "Baseline",
    hint: "A baseline of its own for each spectrum takes out drift and scatter.",
  };
  const unwanted = {
    key: "unwanted",
    label: "Unwanted absorber",
    hint: "One more spectrum, which is no species of the model.",
  };
  return [
    choiceRow(spec, baseline, [
      [undefined, "fitted if a test finds one"],
      ["none", "none"],
      ["offset", "an offset"],
      ["linear", "an offset and a tilt"],
      ["quadratic", "an offset, a tilt and a curvature"],
    ]),
    choiceRow(spec, unwanted, [[undefined, "none"], ["constant", "constant"], [
      "varying",
      "varying in time",
    ]]),
    {
      key: "weighByNoise",
      label: "Wavelengths",
      cells: [
        toggle("weighByNoise", "weigh by noise", "Noisy wavelengths count less."),
        toggle("dropDeadChannels", "drop dead ones", "Readings that never change are left out."),
      ],
    },
  ];
}

/** All the rows for a dataset's spectra; none for other data. */
export function spectraRows({ datasets }: Draft, dataset: Dataset): FormRow[] {
  if (dataset.kind !== "spectra") return [];
  const spec = specOf(dataset);
  const scale = {
    key: "scale",
    label: "Scale",
    hint: 'A factor on the readings, as for another path length. Type a number, or "fit".',
    cells: [positiveCell(spec, "scale", "1", "fit")],
  };
  return [
    ...signRows(spec),
    ...stepRows(spec),
    ...varianceRows(spec),
    ...correctionRows(spec),
    ...datasets.length > 1 || spec.scale !== undefined || spec.knownSpectra ? [scale] : [],
  ];
}

/** The keys of an experiment with spectra that the rows hold as they were typed. */
export function spectraKeys({ preprocess, variances }: Spec): Spec {
  const steps = typeof preprocess === "string"
    ? stepsIn(preprocess)
    : preprocess as unknown[] | undefined;
  return {
    preprocess: steps?.length ? steps : undefined,
    variances: variances && withoutBlanks(variances as Spec),
    // Each fit finds these anew, so a saved study need not hold them.
    found: undefined,
  };
}
