import { clip, InputError, isReactionModel, listOf } from "../../../lib/front_end.ts";
import { familyOf } from "../compose.ts";
import { type Draft, hasCurves, modelSpec } from "../draft.ts";
import { measuredColumns, measures } from "../families/reaction_rows.ts";
import { around, complaint, paint, paragraph } from "../lines.ts";
import { backTo, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { Editor } from "../widgets/editor.ts";

const HEADINGS = {
  reactions: [
    "Type the reactions, one on each line",
    'The rate constant comes first: "k1, A + B --> C" or "(kf, kr), A <--> B".',
  ],
  formula: ["Type the formula", "t is the time; any other new name is a parameter."],
};

/** What the text means as it stands, or the mistake in it. */
function readingOf(draft: Draft, text: string): string[] | InputError {
  if (text.trim() === "") return [];
  try {
    const family = familyOf(draft), { model } = family;
    const fitted = family.adjustables().map(({ key }) => key).filter((key) => !key.includes("(0)"));
    const parameters = `Parameters: ${listOf(fitted) || "none"}`;
    if (!isReactionModel(model)) {
      return [parameters, ...hasCurves(draft) ? ["It gives grams, and t is in minutes."] : []];
    }
    const strangers = draft.datasets.flatMap(measuredColumns).map(({ name }) => name)
      .filter((name) => !measures(model, name));
    const names = listOf([...new Set(strangers)].map((name) => `"${name}"`), "or");
    return [
      parameters,
      ...names ? [`! The scheme has no ${names}; the next step asks what the data measure.`] : [],
      "",
      ...model.expanded().slice(0, 40),
    ];
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** An editor for a scheme or a formula, which shows its meaning or its mistake after each key. */
export function modelTextScreen(session: Session, key: "reactions" | "formula"): Screen {
  const { draft } = session, spec = modelSpec(draft);
  let reading: string[] | InputError | undefined;
  const editor = new Editor(String(spec[key]), (text) => {
    spec[key] = text;
    reading = undefined;
  }, key === "reactions");
  const read = (): string[] | InputError => reading ??= readingOf(draft, editor.text);
  const proceed = (): void => {
    if (editor.text.trim() === "") throw new InputError(`Type the ${key} first`);
    if (read() instanceof InputError) throw new InputError("Mend the mistake first");
    session.go("Conditions");
  };
  return {
    step: "Model",
    draw({ width, height }): string[] {
      const meaning = read(), wrong = meaning instanceof InputError ? meaning : undefined;
      const lines = editor.lines(width - 6).map((line, i) =>
        `${wrong?.row === i + 1 ? paint.group(1, "✗") : " "}${
          paint.faint(`${String(i + 1).padStart(2)} │`)
        } ${line}`
      );
      const [title, hint] = HEADINGS[key];
      return [
        paint.bold(title),
        paint.faint(clip(hint, width)),
        "",
        ...around(lines, editor.place.line, Math.max(3, (height >> 1) - 1)),
        "",
        ...meaning instanceof InputError
          ? complaint(
            meaning.message.split("\n")[0].replace(/^Cannot read the \w+ at l/, "L"),
            width,
          )
          : meaning.flatMap((line) => paragraph(line, width)),
      ];
    },
    bindings: () => [
      ...key === "formula" || (editor.pastText && editor.text.trim() !== "")
        ? [{
          keys: ["enter", "tab"],
          help: ["Enter", "continue"] as [string, string],
          run: proceed,
        }]
        : [
          {
            keys: ["enter"],
            help: ["Enter", "new line"] as [string, string],
            run: () => editor.type("\n"),
          },
          { keys: ["tab"], help: ["Tab", "continue"] as [string, string], run: proceed },
        ],
      ...editor.bindings(),
      backTo(() => session.go("Model")),
    ],
    type: (text) => editor.type(text),
  };
}
