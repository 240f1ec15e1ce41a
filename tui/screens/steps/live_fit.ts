import {
  clip,
  counted,
  fitSettingsSchema,
  type FitSnapshot,
  formatNumber,
  leadingChart,
  type Outcome,
  terminalChart,
  validate,
} from "../../../lib/front_end.ts";
import { experimentSpec, familyOf, studyOf } from "../compose.ts";
import { compares } from "../draft.ts";
import { beside, color, filled, paint, paragraph } from "../lines.ts";
import { backTo, type Binding, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { traceLines } from "../widgets/trace.ts";

const ENDINGS = {
  converged: "Converged",
  "max-evaluations": "Out of budget",
  aborted: "Stopped",
  failed: "Failed",
};

/** What is known of one model's fit. */
interface View extends FitSnapshot {
  count: number;
}

function endingOf(outcome: Outcome, stopped: boolean): string {
  if ("status" in outcome) {
    return `${ENDINGS[outcome.status]} after ${counted(outcome.evaluations, "evaluation")}`;
  }
  if (stopped) return `Stopped after ${counted(outcome.ranking.length, "model")}`;
  const [{ result }] = outcome.ranking;
  return `Compared ${counted(outcome.ranking.length, "model")}; ${result.title} ranks first`;
}

function progressOf({ model, count, progress }: View, many: boolean): string {
  const { stage, done, total, evaluations } = progress;
  const amount = done === evaluations ? counted(done, "evaluation") : `${done} of ${total}`;
  return `${many ? `Model ${count}, ` : ""}${model}: ${stage}, ${amount}`;
}

/** The fit as it runs: the optimiser's trace, the best values so far, and the curve that they give. */
export function liveFitScreen(session: Session): Screen {
  const { draft, fitter } = session, family = familyOf(draft);
  const study = studyOf(draft, family), compare = compares(draft);
  const controller = new AbortController(), { signal } = controller;
  const views = new Map<string, View>();
  let view: View | undefined;
  let ending: string | undefined;
  const onSnapshot = (snapshot: FitSnapshot): void => {
    const before = views.get(snapshot.model);
    const trace = [...before?.trace ?? [], ...snapshot.trace];
    view = { ...snapshot, trace, count: before?.count ?? views.size + 1 };
    views.set(snapshot.model, view);
    session.redraw();
  };
  const settings = validate(fitSettingsSchema, study.options, "fit");
  const stored = {
    model: study.model.toSpec()!,
    experiments: draft.datasets.map((dataset) => experimentSpec(family, dataset)),
    settings: compare ? { ...settings, intervals: "linear" as const } : settings,
  };
  fitter.run({ study: stored, compare }, { signal, onSnapshot }).then((outcome) => {
    const best = "status" in outcome ? outcome : outcome.ranking[0].result;
    const own = views.get(best.title);
    view = own && { ...own, chart: leadingChart(best) };
    ending = endingOf(outcome, signal.aborted);
    session.finished = { outcome, study, saved: false };
    session.redraw();
  }).catch((error) =>
    session.act(() => {
      session.go("Parameters");
      if (error?.name !== "AbortError") throw error;
    })
  );

  const stop: Binding = {
    keys: ["escape"],
    help: ["Esc", "stop, and keep the best so far"],
    run: () => controller.abort(),
  };
  const abandon: Binding = {
    keys: ["escape"],
    help: ["Esc", "give it up"],
    run: () => fitter.close(),
  };
  return {
    step: "Fit",
    draw({ width, height }): string[] {
      const state = signal.aborted ? "Stopping…" : view ? progressOf(view, compare) : "Starting…";
      const status = paint.bold(clip(ending ?? state, width));
      if (!view) return [status];
      const { trace, chart, progress: { objective, parameters } } = view;
      const values = Object.entries({ "sum of squares": objective, ...parameters })
        .map(([key, value]) => `${key} = ${formatNumber(value)}`.replaceAll(" ", "\u00a0"));
      const best = paragraph(values.join("   "), width).map((line) => line.trim()).slice(0, 3);
      const [rows, left] = [height - 2 - best.length, Math.floor(0.42 * width)];
      const size = { width: width - left - 1, height: rows, color };
      const right = chart ? terminalChart(chart, size).split("\n") : [];
      const charts = beside(traceLines(trace, { width: left, height: rows }), left + 1, right);
      return [status, ...best, "", ...filled(charts, rows)];
    },
    bindings: () =>
      ending === undefined ? [signal.aborted ? abandon : stop] : [
        { keys: ["enter"], help: ["Enter", "see the results"], run: () => session.go("Results") },
        backTo(() => session.go("Parameters")),
      ],
  };
}
