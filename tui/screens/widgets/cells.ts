/** The parts that forms are made of, and how each looks. */
import { clip, InputError, pad, splitQuantity } from "../../../lib/front_end.ts";
import { inverse, paint } from "../lines.ts";
import type { Editor } from "./editor.ts";

/** A value to type. It is stored as it is typed, right or wrong, so that leaving loses nothing. */
export interface TextCell {
  kind: "text";
  value: string;
  set(text: string): void;
  /** What an empty cell stands for. Without it the cell must be filled in. */
  empty?: string;
  /** @throws {InputError} If the text, which is not empty, will not do. */
  check?(text: string): unknown;
  width?: number;
  hint?: string;
}

/** One of a few values. */
export interface ChoiceCell {
  kind: "choice";
  options: readonly string[];
  value: number;
  set(index: number): unknown;
  hint?: string;
}

/** Yes or no. */
export interface ToggleCell {
  kind: "toggle";
  label: string;
  value: boolean;
  set(value: boolean): unknown;
  hint?: string;
}

/** Something to do. An `InputError` from it is shown in the form, at the row that its key names. */
export interface ButtonCell {
  kind: "button";
  label: string;
  run(): unknown;
  /** Whether it waits until every cell is right. */
  submits?: boolean;
  hint?: string;
}

/** One place that the cursor can be. */
export type FormCell = TextCell | ChoiceCell | ToggleCell | ButtonCell;

/** One line of a form. One without cells is a heading. */
export interface FormRow {
  /** The key that errors about it carry. */
  key: string;
  label: string;
  cells: FormCell[];
  unit?: string;
  hint?: string;
  /** Whether Enter passes over it, since few need it. The arrow keys reach it. */
  aside?: boolean;
}

/** A typed value as a study holds it: a bare number, with either decimal mark, or else the text. */
export function typedValue(text: string): number | string {
  try {
    const { value, unit } = splitQuantity(text);
    if (unit === "") return value;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return text.trim();
}

/** A choice among values, each shown as its text unless there are `labels`. */
export function choice<Value>(
  values: readonly Value[],
  current: Value,
  set: (value: Value) => unknown,
  labels: readonly string[] = values.map(String),
): ChoiceCell {
  const value = Math.max(0, values.indexOf(current));
  return { kind: "choice", options: labels, value, set: (index) => set(values[index]) };
}

/** What is wrong with a cell, if anything. An empty one is wrong only once it is `due`. */
export function faultOf(cell: FormCell, due: boolean): string | undefined {
  if (cell.kind !== "text") return undefined;
  if (cell.value.trim() === "") return due && cell.empty === undefined ? "type a value" : undefined;
  try {
    cell.check?.(cell.value);
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.replace(/^Cannot [^:]*: (the input |"\w+" )?(is not valid: )?/, "");
  }
}

/** A cell as text. The one with the cursor stands in brackets. */
export function drawCell(cell: FormCell, focused: boolean, editor?: Editor): string {
  const marked = (text: string): string => focused ? `[${text}]` : ` ${text} `;
  const lit = (text: string): string => focused ? inverse(text) : text;
  if (cell.kind === "button") return marked(lit(` ${cell.label} `));
  if (cell.kind === "toggle") {
    return marked(lit(`${cell.value ? "●" : "○"} ${clip(cell.label, 18)}`));
  }
  if (cell.kind === "choice") {
    const width = Math.min(44, Math.max(...cell.options.map(({ length }) => length)));
    const text = clip(cell.options[cell.value], width);
    return pad(focused ? `‹${inverse(text)}›` : ` ${text} `, width + 2);
  }
  const { value, empty = "", width = 16 } = cell;
  if (focused && editor) return marked(pad(editor.lines(width)[0], width));
  if (value !== "") return marked(pad(lit(clip(value, width, "end")), width));
  const blank = empty ? `(${clip(empty, width - 2)})` : focused ? " " : "_".repeat(6);
  return marked(pad(focused ? inverse(blank) : paint.faint(blank), width));
}
