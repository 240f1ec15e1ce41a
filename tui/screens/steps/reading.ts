import type { InputError } from "../../../lib/base/errors.ts";
import { definitionsOf } from "../../../lib/base/schema_walk.ts";
import { validate } from "../../../lib/base/validate.ts";
import { type ReadOptions, readOptionsSchema } from "../../../lib/data/read_table.ts";
import type { Spec } from "../../../lib/fit/spec.ts";
import { type DataFile, textOf } from "../draft.ts";
import { clip, paint } from "../lines.ts";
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
  const { entries } = definitionsOf(schema)[0] as { entries?: Record<string, string> };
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
  const keys = (Object.keys(readOptionsSchema.shape) as (keyof ReadOptions)[])
    .filter((key) => key !== "sheet" || source.sheets.length > 1);
  const form = new Form(() => ({
    rows: keys.map((key): FormRow => {
      const { description = "" } = readOptionsSchema.shape[key];
      const hint = description.replace(/^./, (letter) => letter.toUpperCase());
      return { key, label: key, hint, cells: [optionCell(source, key)] };
    }),
    buttons: [{ kind: "button", label: "Read the file", submits: true, run: read }],
  }));
  if (refusal) form.fail(refusal);
  form.focus(/"(\w+)" in the reading options/.exec(refusal?.message ?? "")?.[1] ?? keys[0]);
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
