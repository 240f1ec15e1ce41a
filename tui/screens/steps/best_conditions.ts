/** Asks which conditions may vary and what for, and shows the best of them. */
import {
  type FitResult,
  formatNumber,
  inputsOf,
  optimize,
  type OptimizeOptions,
  optimizeQuestion,
  questionOf,
  reportOf,
  type Spec,
  withInputs,
} from "../../../lib/front_end.ts";
import { textOf, withoutBlanks } from "../draft.ts";
import { paint } from "../lines.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { choice, type FormRow, type TextCell, typedValue } from "../widgets/cells.ts";
import { Form } from "../widgets/form.ts";
import { Pages } from "../widgets/pages.ts";
import { resultPages } from "./result_pages.ts";
import { saveScreen } from "./save.ts";

/** A condition that the search may choose, or else hold. */
interface Range {
  name: string;
  label: string;
  unit: string;
  varies: boolean;
  low: string;
  high: string;
  held: string;
}

/** The question as it is being typed. */
interface Question {
  goal: "maximize" | "minimize";
  outcome: string;
  limits: string;
  ranges: Range[];
}

/** What follows from other conditions, or describes the charge rather than how it is run. */
const NOT_CHOSEN = ["solventDensity", "solubility", "x0", "solidMass", "porosity"];

/** The conditions that differ between the runs, with the range that they cover, and then the time. */
function rangesOf({ experiments }: FitResult): Range[] {
  const [{ conditions, x, series }] = experiments;
  const differing = Object.entries(conditions).flatMap(([name, { label, unit }]): Range[] => {
    const values = experiments.flatMap((one) => one.conditions[name]?.value ?? []);
    const [low, high] = [Math.min(...values), Math.max(...values)].map((end) =>
      formatNumber(end, 6)
    );
    if (low === high || NOT_CHOSEN.includes(name)) return [];
    return [{ name, label: label || name, unit, varies: true, low, high, held: "" }];
  });
  const last = textOf(series[0]?.x.at(-1));
  const name = /solvent|S\/F/i.test(x.label) ? "solvent" : "time";
  const time = { name, label: x.label, unit: x.unit ?? "", varies: differing.length === 0 };
  return [...differing, { ...time, low: "0", high: last, held: last }];
}

/** The question that a study holds, on top of one that suits the fit. */
function questionFor(fit: FitResult, { questions }: Session["draft"]): Question {
  const { maximize, minimize, vary, at, limits = [] } = questionOf(
    { questions },
    "optimize",
    optimizeQuestion,
  );
  const ranges = rangesOf(fit).map((range) => {
    const key = Object.keys(vary ?? {}).find((key) =>
      key.replaceAll("_", "").toLowerCase() === range.name.toLowerCase()
    );
    const [low, high] = key === undefined ? [range.low, range.high] : vary![key].map(String);
    const held = range.name === "time" && at !== undefined ? String(at) : range.held;
    return { ...range, varies: vary ? key !== undefined : range.varies, low, high, held };
  });
  return {
    goal: minimize === undefined ? "maximize" : "minimize",
    outcome: maximize ?? minimize ?? fit.experiments[0].curves.at(0)?.name ?? "",
    limits: [limits].flat().join(" && "),
    ranges,
  };
}

function optionsOf({ goal, outcome, limits, ranges }: Question): OptimizeOptions {
  const held = ranges.filter(({ varies, held }) => !varies && held !== "");
  const values = Object.fromEntries(held.map(({ name, held }) => [name, typedValue(held)]));
  const { time, solvent, ...parameters } = values, at = time ?? solvent;
  const vary = Object.fromEntries(
    ranges.filter(({ varies }) => varies).map(({ name, low, high }) => {
      return [name, [typedValue(low), typedValue(high)] as const];
    }),
  );
  return { ...withoutBlanks({ [goal]: outcome, at, limits }), vary, parameters };
}

function textCell<Key extends string>(
  owner: Record<Key, string>,
  key: Key,
  more: Partial<TextCell>,
): TextCell {
  return { kind: "text", width: 10, value: owner[key], set: (text) => owner[key] = text, ...more };
}

function rangeRow(range: Range): FormRow {
  const { name, label, unit, varies } = range;
  const cells = varies
    ? [
      textCell(range, "low", { hint: "The lowest value to try." }),
      textCell(range, "high", { hint: "The highest value to try." }),
    ]
    : [textCell(range, "held", { empty: "run 1", hint: "The value that it is held at." })];
  const mode = choice([true, false], varies, (value) => range.varies = value, ["vary", "hold"]);
  const hint = "Let the search choose it within a range, or hold it.";
  return { key: `vary.${name}`, label, unit, hint, cells: [mode, ...cells] };
}

function rowsOf(question: Question): FormRow[] {
  const goal = choice(
    ["maximize", "minimize"] as const,
    question.goal,
    (goal) => question.goal = goal,
  );
  const hint = "A curve or an expression. An extraction also has solvent and recovery.";
  const limits = textCell(question, "limits", {
    width: 40,
    empty: "none",
    hint: 'What must hold, as in "recovery >= 80%". Join several with &&.',
  });
  return [
    {
      key: question.goal,
      label: "Aim",
      hint,
      cells: [goal, textCell(question, "outcome", { width: 28 })],
    },
    { key: "limits", label: "Limits", cells: [limits] },
    ...question.ranges.map(rangeRow),
  ];
}

/** The form for the best conditions of a fit. */
export function bestConditionsScreen(session: Session, fit: FitResult): Screen {
  const { draft, screen: results } = session, question = questionFor(fit, draft);
  const search = async (): Promise<void> => {
    const options = optionsOf(question), optimum = await optimize(fit, options);
    const finished = session.finished!, asker = session.screen;
    draft.questions = { ...draft.questions, optimize: options as unknown as Spec };
    finished.study = withInputs(
      { ...finished.study, questions: draft.questions },
      inputsOf(finished.study),
    );
    const save = (): void => session.show(saveScreen(session, { ...finished, optimum }));
    session.show(framed("Results", () => [], new Pages(resultPages(reportOf(optimum)!, "Map")), [
      { keys: ["s"], help: ["s", "save"], run: save },
      backTo(() => session.show(asker)),
    ]));
  };
  const form = new Form(() => ({
    rows: rowsOf(question),
    buttons: [{
      kind: "button",
      label: "Search",
      submits: true,
      hint: "The ranges are those that the runs cover.",
      run: search,
    }],
  }));
  return framed("Results", () => [paint.bold("Best conditions")], form, [
    backTo(() => session.show(results)),
  ]);
}
