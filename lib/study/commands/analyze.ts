/** Answers the questions of a study's `[analyze]` table. */
import type { Blend } from "../../analysis/blend.ts";
import { crossingOf, extremaOf } from "../../analysis/extrema.ts";
import { InputError } from "../../base/errors.ts";
import {
  inputsOf,
  type Report,
  reportOf,
  type Section,
  type Warning,
  withInputs,
} from "../../base/report.ts";
import type { RunOptions } from "../../base/run_options.ts";
import { isPlainObject } from "../../base/schema_walk.ts";
import { listOf } from "../../base/text.ts";
import { ownKeys } from "../../families/reaction/fitting/run.ts";
import { isReactionModel } from "../../families/reaction/model.ts";
import { samplerSchema } from "../../fit/bayes/options.ts";
import type { Posterior } from "../../fit/bayes/posterior.ts";
import { chooseExperiment } from "../../fit/choose_experiment.ts";
import type { Candidate } from "../../fit/compare.ts";
import { requestsFor, statedValue } from "../../fit/parameters/settings.ts";
import type { FitResult } from "../../fit/result/result.ts";
import type { Spec } from "../../fit/spec.ts";
import { type Question, QUESTIONS } from "../file/analyze_schema.ts";
import { loadFound } from "../file/load_result.ts";
import { pathFrom } from "../file/load_study.ts";
import { loadModelFile, reactionModelOf } from "../file/model_file.ts";
import { isPosterior, type Source } from "../scenario.ts";
import {
  askStudy,
  convergedFit,
  questionOf,
  requireExperiments,
  type Study,
  usingStudy,
} from "../study.ts";
import {
  blend,
  cheapestIntervention,
  forecast,
  shortestIntervention,
  sobol,
  violationProbability,
} from "./analysis.ts";
import { courseOf } from "./extrema.ts";
import { presentable } from "./present.ts";
import { posterior } from "./trust.ts";

type Origin = "model" | "fit" | "posterior";

/** The answers to a study's questions, each with the kind of its question. */
export interface Analysis {
  /** Where the parameters' values came from. */
  from: Origin;
  answers: { question: Question; answer: object }[];
  /** The warnings of the fit or of the posterior. */
  warnings: Warning[];
}

/** A source, and the options that a study adds to every question about it. */
interface Basis {
  source: Source;
  options: Spec;
}

/** A study is fitted first if it has data, unless it is a reaction model that fits nothing. */
function originOf({ model, experiments, options }: Study): Origin {
  const fits = Object.values(options?.parameters ?? {}).some((one) => typeof one === "object");
  return experiments.length > 0 && (fits || !isReactionModel(model)) ? "fit" : "model";
}

function found(study: Study, from: Origin, run: RunOptions): Promise<Source> {
  if (from === "fit") return convergedFit(study, run);
  const sampler = questionOf(study, "posterior", samplerSchema);
  return askStudy(
    study,
    {},
    ({ intervals: _, resamples: __, ...options }) =>
      posterior(study.model, study.experiments, { ...options, ...sampler, ...run } as object),
  );
}

/** A study's model with the values that the study itself gives. */
function stated(study: Study, choice: string | number | undefined): Basis {
  const { model, experiments, options } = study;
  const position = experiments.length > 0 || choice !== undefined
    ? chooseExperiment(experiments, choice, usingStudy(study.file))
    : 0;
  const experiment = experiments[position];
  if (isReactionModel(model)) {
    return { source: reactionModelOf(study, choice).model, options: { experiment } };
  }
  const values = Object.entries(requestsFor(options?.parameters ?? {}, position))
    .map(([name, request]) => [name, statedValue(request)])
    .filter(([, value]) => value !== undefined);
  return { source: model, options: { experiment, parameters: Object.fromEntries(values) } };
}

/** Sets of options as one. The later take precedence, name by name within a table of values. */
function merged(...layers: Spec[]): Spec {
  const all: Spec = {};
  for (const [key, value] of layers.flatMap(Object.entries)) {
    all[key] = isPlainObject(value) && isPlainObject(all[key]) && key !== "experiment"
      ? { ...all[key], ...value }
      : value;
  }
  return all;
}

/** As {@link merged}, where a later value also takes the place of an earlier distribution for it. */
function layered(...layers: Spec[]): Spec {
  return layers.reduce((all, layer) => {
    const fixed = ownKeys(layer), { distributions } = all;
    const left = Object.entries(distributions ?? {}).filter(([name]) => !fixed.includes(name));
    return merged(distributions ? { ...all, distributions: Object.fromEntries(left) } : all, layer);
  });
}

async function blendStudy(
  study: Study,
  { members, experiment, ...options }: Spec,
  run: RunOptions,
): Promise<Blend> {
  requireExperiments(study);
  const { experiments, file } = study;
  const data = experiments[chooseExperiment(experiments, experiment as string, usingStudy(file))];
  const list: (Source | Candidate)[] = [], names: (string | undefined)[] = [];
  for (const member of members as (string | Spec)[]) {
    if (typeof member !== "string") {
      list.push({ model: study.model, ...member });
      names.push(undefined);
      continue;
    }
    const path = pathFrom(study.file ?? ".", member);
    const other = /\.json$/i.test(path) ? await loadFound(path) : await loadModelFile(path);
    list.push(
      "format" in other
        ? other
        : originOf(other) === "fit"
        ? await convergedFit(other, run)
        : withInputs(stated(other, undefined).source, inputsOf(other)),
    );
    names.push(member);
  }
  const result = await blend(list, data, options);
  result.members.forEach((member, k) => member.name = names[k] ?? member.name);
  return result;
}

const FOLLOW = "follow the course";

// The options have passed their question's schema.
// deno-lint-ignore no-explicit-any
type Ask = (source: Source, options: any) => object | Promise<object>;

const ASK: Record<Exclude<Question, "blend">, Ask> = {
  extrema: (source, options) => extremaOf(courseOf(source, options, FOLLOW), options.of, options),
  threshold: (source, options) =>
    crossingOf(courseOf(source, options, FOLLOW), options.of, options.value),
  sobol,
  forecast,
  probability: violationProbability,
  shortest: shortestIntervention,
  cheapest: cheapestIntervention,
};

const ORIGINS = {
  model: "the model's own",
  fit: "those of the fit",
  posterior: "those of the posterior",
};

function analysisReport({ from, answers, warnings }: Analysis): Report {
  const reports = answers.map(({ answer }) => reportOf(answer)!), several = reports.length > 1;
  const fresh = (section: Section): Section =>
    section.kind === "warnings"
      ? { ...section, warnings: section.warnings.filter((one) => !warnings.includes(one)) }
      : section;
  return {
    title: several ? "Analysis" : reports[0].title,
    sections: [
      { kind: "text", lines: [`Values are ${ORIGINS[from]}.`] },
      { kind: "warnings", warnings },
      ...reports.flatMap(({ title, sections }): Section[] => [
        ...several ? [{ kind: "heading" as const, title }] : [],
        ...sections.map(fresh),
      ]),
    ],
  };
}

/**
 * Answers every question of a table that has passed `analyzeSchema`.
 *
 * @param more `saved` is the study's fit or posterior, if it has been made. `overrides` holds common
 * keys that take the place of the table's and of every question's own.
 */
export async function analyzeStudy(
  study: Study,
  table: Spec,
  run: RunOptions,
  { saved, overrides = {} }: { saved?: FitResult | Posterior; overrides?: Spec } = {},
): Promise<Analysis> {
  const kinds = Object.keys(QUESTIONS) as Question[];
  const asked = kinds.flatMap((question) =>
    [table[question] ?? []].flat().map((own) => ({ question, own: own as Spec }))
  );
  if (asked.length === 0) {
    throw new InputError(
      `Cannot ${usingStudy(study.file)}: it asks no question; add a flag, or a table such as ` +
        `[analyze.forecast] (there are ${listOf(kinds)})`,
      { file: study.file, key: "analyze" },
    );
  }
  const made = saved && (isPosterior(saved) ? "posterior" : "fit");
  const from = (overrides.from ?? table.from) as Origin ?? made ?? originOf(study);
  const analysis: Analysis = { from, answers: [], warnings: [] };
  let source: Source | undefined = from === made ? saved : undefined;
  for (const { question, own } of asked) {
    const { shape } = QUESTIONS[question];
    const [common, last] = [table, { ...overrides, ...run }].map((keys) =>
      Object.fromEntries(Object.entries(keys).filter(([key]) => key in shape))
    );
    // Ranges that a question gives itself are all that vary in it.
    if ("bounds" in own) delete common.distributions;
    if ("times" in own) delete common.end;
    const options = layered(common, own, last);
    if (question === "blend") {
      analysis.answers.push({ question, answer: await blendStudy(study, options, run) });
      continue;
    }
    const basis = from === "model" ? stated(study, options.experiment as string) : {
      source: source ??= await found(study, from, run),
      options: { experiment: options.experiment },
    };
    const answer = await ASK[question](basis.source, {
      ...merged(basis.options, options),
      experiment: basis.options.experiment,
    });
    analysis.answers.push({ question, answer });
  }
  if (source && "warnings" in source) analysis.warnings = source.warnings;
  const inputs = [study, ...analysis.answers.map(({ answer }) => answer)].flatMap(inputsOf);
  return presentable(withInputs(analysis, inputs), () => analysisReport(analysis));
}
