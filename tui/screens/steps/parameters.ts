import {
  fitSettingsSchema,
  formatNumber,
  lawRequest,
  offeredIn,
  type OfferedOption,
  plainName,
  Setup,
  type Unknown,
  validate,
  valueIn,
} from "../../../lib/front_end.ts";
import { adjustablesOf, checkProblem, familyOf, settingFor, studyOf } from "../compose.ts";
import { compares, type Draft, type ParameterSetting, settingsOf, textOf } from "../draft.ts";
import type { Adjustable } from "../families/family.ts";
import { paint, sentence } from "../lines.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import {
  choice,
  type FormCell,
  type FormRow,
  type TextCell,
  typedValue,
} from "../widgets/cells.ts";
import { Form } from "../widgets/form.ts";
import { conditionsScreen } from "./conditions.ts";

const CELL = 10;
const NO_BOUND = /^(none|[-+]?(inf|infinity|∞))$/i;

/** The law that is offered first, where that is not Arrhenius's. */
const USUAL_LAWS: Record<string, string> = { solubility: "chrastil", kya: "power" };

function lawCell(
  { law, of }: ParameterSetting,
  change: (part: Partial<ParameterSetting>) => void,
): TextCell {
  return {
    kind: "text",
    width: 4 * CELL,
    value: of ? `${law} of ${of}` : law!,
    hint:
      'Type arrhenius, chrastil, power or "power of" a condition. Or type an expression of the ' +
      "conditions: each new name in it becomes a constant to fit.",
    set: (text) => change({ of: undefined, ...lawRequest(text) }),
  };
}

function parameterRow(draft: Draft, adjustable: Adjustable, unknowns: Unknown[]): FormRow {
  const { key, given } = adjustable, setting = settingFor(draft, adjustable);
  const uses = unknowns.filter((one) => one.key === key || one.name === key);
  const [usual] = uses as (Unknown | undefined)[], unit = usual?.unit ?? "";
  const change = (part: Partial<ParameterSetting>): void => {
    settingsOf(draft).set(key, { ...settingFor(draft, adjustable), ...part });
  };
  const shown = (end: "start" | "lower" | "upper"): string => {
    if (!usual || uses.some((one) => one[end] !== usual[end])) return "auto";
    return Number.isFinite(usual[end]) ? formatNumber(usual[end], 2) : "none";
  };
  const about = usual?.label ? `${key}: ${usual.label}${unit && `, in ${unit}`}. ` : "";
  const number = (
    end: "start" | "min" | "max",
    empty: string | undefined,
    hint: string,
  ): TextCell => {
    const open = (text: string): boolean => end !== "start" && NO_BOUND.test(text.trim());
    return {
      kind: "text",
      width: CELL,
      value: textOf(setting[end]),
      empty,
      hint: about + hint,
      check: (text) => open(text) || (usual && valueIn(text, unit)),
      set: (text) => change({ [end]: open(text) ? null : typedValue(text) }),
    };
  };
  const bound = 'Type "none" for no bound.';
  const mayFollowLaw = draft.datasets.length > 1 && plainName(key) === key && usual !== undefined;
  const modes = mayFollowLaw || setting.law !== undefined ? ["fit", "fix", "law"] : ["fit", "fix"];
  const mode = choice(
    modes,
    setting.law !== undefined ? "law" : setting.fixed ? "fix" : "fit",
    (mode) =>
      change({
        fixed: mode === "fix",
        law: mode === "law" ? USUAL_LAWS[key] ?? "arrhenius" : undefined,
        of: undefined,
      }),
  );
  const hint = about + (mayFollowLaw ? "Fit it, fix it, or give it a law." : "Fit it, or fix it.");
  const row = { key: `parameters.${key}`, label: key, unit, hint };
  if (setting.law !== undefined) return { ...row, cells: [mode, lawCell(setting, change)] };
  const cells: FormCell[] = [
    mode,
    ...setting.fixed ? [number("start", given, "The value that it is held at.")] : [
      number("start", shown("start"), "Where the search starts."),
      number("min", shown("lower"), `The lowest value to try. ${bound}`),
      number("max", shown("upper"), `The highest value to try. ${bound}`),
    ],
  ];
  if (!setting.fixed && draft.datasets.length > 1 && plainName(key) === key) {
    const shared = setting.shared ?? uses.length === 1;
    const labels = ["shared", "each", ...Array.isArray(shared) ? [`by ${shared.join(", ")}`] : []];
    const values = [true, false, shared].slice(0, labels.length);
    cells.push({
      ...choice(values, shared, (shared) => change({ shared }), labels),
      hint: `${about}One value shared by all the experiments, or one for each.`,
    });
  }
  return { ...row, cells };
}

function optionRow({ options }: Draft, option: OfferedOption): FormRow {
  const { key, label = key, help, schema, usual, words, choices } = option;
  const chosen = options[key] ?? usual;
  // A study may hold a value that no word stands for, such as a noise model for each series.
  const values = words.includes(chosen as string) ? words : [chosen, ...words];
  const labels = values.map((word) =>
    typeof word === "string" ? choices?.[word] ?? word : "as in the study"
  );
  const cell: FormCell = words.length > 0
    ? choice<unknown>(values, chosen, (value) => options[key] = value, labels)
    : {
      kind: "text",
      width: CELL,
      value: textOf(options[key]),
      empty: String(usual),
      check: (text) => validate(schema, typedValue(text), "use it"),
      set: (text) => options[key] = typedValue(text),
    };
  return { key, label, hint: sentence(help), cells: [cell] };
}

/** Starts, bounds, fixing and sharing, and the options of the fit. Enter accepts the defaults. */
export function parametersScreen(session: Session): Screen {
  const { draft } = session, family = familyOf(draft);
  const unknowns = checkProblem(draft, family);
  let [laws, adjustables] = ["", adjustablesOf(draft, family)];
  /** A law that is typed brings rows for its constants. */
  const current = (): Adjustable[] => {
    const now = [...settingsOf(draft).values()].map(({ law }) => law ?? "").join("");
    if (now !== laws) [laws, adjustables] = [now, adjustablesOf(draft, family)];
    return adjustables;
  };
  session.fitter.prepare();
  const start = (): void => {
    const { model, experiments, options } = studyOf(draft, family);
    if (!compares(draft)) {
      new Setup(model, experiments, validate(fitSettingsSchema, options, "fit"));
    }
    session.go("Fit");
  };
  const labels = Math.min(30, Math.max(9, ...adjustables.map(({ key }) => key.length)));
  const titles = ["start", "min", "max"].map((title) => title.padEnd(CELL + 2)).join("");
  const heading = (key: string, label: string): FormRow => ({ key, label, cells: [] });
  const options = offeredIn(fitSettingsSchema.shape).filter(({ label }) => label)
    .filter(({ key }) => key !== "intervals" || !compares(draft))
    .filter(({ key }) =>
      !["loss", "noise"].includes(key) || draft.options[key] ||
      draft.datasets.every(({ kind }) => kind !== "spectra")
    );
  const form = new Form(() => ({
    rows: [
      adjustables.length > 0
        ? heading("titles", " ".repeat(labels + 7) + titles)
        : heading("titles", compares(draft) ? "Each model has its own bounds." : "There are none."),
      ...current().map((adjustable) => parameterRow(draft, adjustable, unknowns)),
      heading("gap", ""),
      ...options.map((option) => optionRow(draft, option)),
    ],
    buttons: [{
      kind: "button",
      label: "Fit",
      submits: true,
      hint: "Values in (brackets) are defaults, and suit most data.",
      run: start,
    }],
  }), family.speller);
  const back = (): void => session.show(conditionsScreen(session, draft.datasets.length - 1));
  return framed("Parameters", () => [paint.bold("Parameters")], form, [backTo(back)]);
}
