import {
  type Comparison,
  comparisonReport,
  fitReport,
  inputsOf,
  presentable,
  reportOf,
  withInputs,
} from "../../../lib/front_end.ts";
import { setModel, settingsOf } from "../draft.ts";
import { paint } from "../lines.ts";
import { backTo, type Binding, framed, type Screen, STEPS } from "../screen.ts";
import type { Session } from "../session.ts";
import { Menu } from "../widgets/menu.ts";
import { Pages } from "../widgets/pages.ts";
import { bestConditionsScreen } from "./best_conditions.ts";
import { resultPages } from "./result_pages.ts";
import { saveScreen } from "./save.ts";
import { leave } from "./start.ts";

/** Chooses one model of a comparison, and fits it alone. */
function pickScreen(session: Session, { ranking }: Comparison): Screen {
  const { draft, screen: asker } = session;
  const menu = new Menu(ranking.map(({ model: name, delta, result }) => ({
    label: result.title,
    note: delta === null ? "not ranked" : `ΔAICc ${delta.toFixed(1)}`,
    run(): void {
      const common = [...settingsOf(draft)];
      setModel(draft, { name });
      for (const [key, setting] of common) settingsOf(draft).set(key, setting);
      session.go("Fit");
    },
  })));
  return framed("Results", () => [paint.bold("Go on with which model?")], menu, [
    backTo(() => session.show(asker)),
  ]);
}

/** The result, and the ways to change, deepen and save it. */
export function resultsScreen(session: Session): Screen {
  const { outcome, study } = session.finished!;
  presentable(outcome, () => "status" in outcome ? fitReport(outcome) : comparisonReport(outcome));
  withInputs(outcome, inputsOf(study));
  const profile = (): void => {
    session.draft.options.intervals = "profile";
    session.go("Fit");
  };
  const further: Binding[] = "ranking" in outcome
    ? [{
      keys: ["m"],
      help: ["m", "pick a model"],
      run: () => session.show(pickScreen(session, outcome)),
    }]
    : outcome.status === "converged" && outcome.study.settings.intervals !== "profile"
    ? [{ keys: ["p"], help: ["p", "profile intervals"], run: profile }]
    : [];
  if ("status" in outcome && outcome.status === "converged") {
    const run = (): void => session.show(bestConditionsScreen(session, outcome));
    further.push({ keys: ["b"], help: ["b", "best conditions"], run });
  }
  return framed("Results", () => [], new Pages(resultPages(reportOf(outcome)!)), [
    { keys: ["s"], help: ["s", "save"], run: () => session.show(saveScreen(session)) },
    ...further,
    {
      keys: ["1", "2", "3", "4"],
      help: ["1-4", "change a step"],
      run: (key) => session.go(STEPS[Number(key) - 1]),
    },
    { ...backTo(() => session.go("Parameters")), help: undefined },
    { keys: ["q"], help: ["q", "quit"], run: () => leave(session) },
  ]);
}
