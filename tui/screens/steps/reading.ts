import {
  clip,
  definitionsOf,
  type InputError,
  offeredIn,
  type ReadOptions,
  readOptionsSchema,
  type Spec,
  validate,
} from "../../../lib/front_end.ts";
import { type DataFile, textOf } from "../draft.ts";
import { paint, sentence } from "../lines.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { choice, type FormCell, type FormRow } from "../widgets/cells.ts";
import { Form } from "../widgets/form.ts";

const WORDS: Record<string, boolean> = { true: true, yes: true, false: false, no: false };

function optionCell({ reading, sheets }: DataFile, key: keyof ReadOptions): FormCell {
  const schema = readOptionsSchema.shape[key];
  const store = (value: unknown): void => {
    if (value === undefined) delete reading[key];
    else (reading as Spec)[key] = value;
  };
  const [{ entries }] = definitionsOf(schema);
  const options = key === "sheet" ? sheets : entries && Object.values(entries);
  if (options) {
    return choice([undefined, ...options], reading[key], store, ["automatic", ...options]);
  }
  const read = (text: string): unknown => {
    if (key === "missing") return text.split(",").map((item) => item.trim());
    return key === "header" ? WORDS[text.trim().toLowerCase()] ?? (Number(text) || text) : text;
  };
  return {
    kind: "text",
    value: textOf(reading[key]),
    empty: "automatic",
    check: (text) => validate(schema, read(text), "use it"),
    set: (text) => store(text === "" ? undefined : read(text)),
  };
}

/**
 * The options of the table reader, for a file that it misread or refused.
 *
 * @param read Reads the source with its options as they are, and goes on.
 */
export function readingScreen(
  session: Session,
  source: DataFile,
  read: () => Promise<void>,
  refusal?: InputError,
): Screen {
  const [asker, before] = [session.screen, { ...source.reading }];
  const options = offeredIn(readOptionsSchema.shape)
    .filter(({ key }) => key !== "sheet" || source.sheets.length > 1);
  const form = new Form(() => ({
    rows: options.map(({ key, help }): FormRow => {
      return {
        key,
        label: key,
        hint: sentence(help),
        cells: [optionCell(source, key as keyof ReadOptions)],
      };
    }),
    buttons: [{ kind: "button", label: "Read the file", submits: true, run: read }],
  }));
  if (refusal) form.fail(refusal);
  form.focus(/"(\w+)" in the reading options/.exec(refusal?.message ?? "")?.[1] ?? options[0].key);
  const back = (): void => {
    source.reading = before;
    session.show(asker);
  };
  return framed(
    "Data",
    ({ width }) => [paint.bold(`Reading options for ${clip(source.path, width - 20, "end")}`)],
    form,
    [backTo(back)],
  );
}
