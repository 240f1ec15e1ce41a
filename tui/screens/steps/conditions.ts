import { clip, InputError } from "../../../lib/front_end.ts";
import { checkProblem, experimentOf, familyOf } from "../compose.ts";
import { compares, type Dataset, nameOf } from "../draft.ts";
import { DATA_VIEWS } from "../families/data_views.ts";
import { paint } from "../lines.ts";
import { splitDatasets } from "../runs.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { faultOf } from "../widgets/cells.ts";
import { Form } from "../widgets/form.ts";
import { datasetRow } from "./preview.ts";

/** The conditions that the model needs, for one experiment after another. */
export function conditionsScreen(session: Session, position = 0): Screen {
  const { draft } = session, { datasets } = draft, family = familyOf(draft);
  splitDatasets(draft, family.model);
  const current = (): Dataset => datasets[draft.current];
  const isNew = (): boolean => Boolean(current().source ?? current().isRun);
  const prefill = (): void => {
    // What a study file leaves out, it leaves out on purpose.
    family.prefill(current(), isNew() ? datasets[draft.current - 1] : undefined);
  };
  const turnTo = (next: number): void => session.show(conditionsScreen(session, next));
  draft.current = position;
  prefill();

  const isRefused = (dataset: Dataset): boolean => {
    try {
      experimentOf(family, dataset);
      return false;
    } catch (error) {
      if (error instanceof InputError) return true;
      throw error;
    }
  };
  let refused = false;
  const proceed = (): void => {
    refused ||= isRefused(current());
    experimentOf(family, current());
    if (draft.current < datasets.length - 1) return turnTo(draft.current + 1);
    const unfinished = datasets.findIndex((dataset) =>
      isRefused(dataset) ||
      family.conditions(dataset, false).some(({ cells }) => cells.some((c) => faultOf(c, true)))
    );
    if (unfinished >= 0) return turnTo(unfinished);
    checkProblem(draft, family);
    session.go("Parameters");
  };
  const { noun } = DATA_VIEWS[current().kind];
  const form = new Form(() => {
    const rows = family.conditions(current(), refused);
    const none = { key: "none", label: "The model needs no conditions.", cells: [] };
    const label = draft.current < datasets.length - 1 ? `Next ${noun}` : "Continue";
    const copied = draft.current > 0 && isNew() && rows.length > 0
      ? `The values start as those of the ${noun} before. Change any that differ.`
      : "";
    return {
      rows: [...datasetRow(draft, prefill), ...rows.length > 0 ? rows : [none]],
      buttons: [{ kind: "button", label, submits: true, hint: copied, run: proceed }],
    };
  }, family.speller);
  const { title } = family.model as { title?: string };
  const purpose = compares(draft) ? ", for all the models" : title ? `, for ${title}` : "";
  return framed(
    "Conditions",
    ({ width }) => [
      paint.bold(clip(`Conditions of ${nameOf(current()) || `the ${noun}`}${purpose}`, width)),
      "",
    ],
    form,
    [backTo(() => draft.current > 0 ? turnTo(draft.current - 1) : session.go("Model"))],
  );
}
