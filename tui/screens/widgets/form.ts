import { clip, InputError, messageOf, pad, type Speller, widthOf } from "../../../lib/front_end.ts";
import { around, complaint, filled, paint, paragraph } from "../lines.ts";
import type { Binding, Size, Widget } from "../screen.ts";
import { type ButtonCell, drawCell, faultOf, type FormCell, type FormRow } from "./cells.ts";
import { Editor } from "./editor.ts";

const BUTTONS = "\0buttons";
const MESSAGE_LINES = 2;

/** What a form shows. It is asked again after every key, so rows may come and go. */
export interface FormContent {
  rows: FormRow[];
  buttons: ButtonCell[];
}

/**
 * Rows of cells over a row of buttons. As in a spreadsheet, typing replaces a cell and Enter goes
 * down. The cursor starts on the first cell that needs attention, or else on the first button.
 */
export class Form implements Widget {
  #key = BUTTONS;
  #column = 0;
  #editor: Editor | undefined;
  /** Whether the user has tried to go on, after which empty cells count as wrong. */
  #due = false;
  #failure: string | undefined;

  /** @param speller Calls the options in an error what the form calls them. */
  constructor(
    readonly content: () => FormContent,
    readonly speller?: Speller,
  ) {
    // A form that is new to the user is filled in from the top, optional cells included.
    if (this.#seek((cell) => faultOf(cell, false))) return;
    if (this.#seekFault()) this.#seek((cell) => cell.kind === "text" && cell.value === "");
  }

  /** Puts the cursor on a row, if there is one with this key. */
  focus(key: string, column = 0): void {
    if (!this.#rows().some((row) => row.key === key && row.cells.length > 0)) return;
    [this.#key, this.#column, this.#editor] = [key, column, undefined];
  }

  /** Shows a mistake until something is changed, with the cursor on the row that it names. */
  fail(error: InputError): void {
    this.#failure = messageOf(error, this.speller);
    this.focus(error.key ?? "");
  }

  /** The lines that the form takes when nothing is left out. */
  get height(): number {
    return this.#rows().length + MESSAGE_LINES;
  }

  type(text: string): void {
    const { cell } = this.#cursor();
    if (cell.kind === "text") this.#edit("").type(text);
  }

  bindings(): Binding[] {
    const { row, cell } = this.#cursor();
    const several = row.cells.length > 1;
    const across = (key: string): void => this.#moveAcross(key === "left" ? -1 : 1);
    const sideways: Binding[] = several && !this.#editor
      ? [{ keys: ["left", "right"], help: ["←→", "move"], run: across }]
      : [];
    return [
      {
        keys: ["enter"],
        help: ["Enter", cell.kind === "button" ? cell.label.toLowerCase() : "next"],
        run: () => cell.kind === "button" ? this.#push(cell) : this.#accept(cell),
      },
      {
        keys: ["up", "down"],
        help: ["↑↓", "move"],
        run: (key) => this.#moveDown(key === "up" ? -1 : 1),
      },
      ...sideways,
      ...this.#ownBindings(cell, several),
      { keys: ["tab", "shift+tab"], run: (key) => this.#moveAcross(key === "tab" ? 1 : -1, true) },
      {
        keys: ["pagedown"],
        help: row.key === BUTTONS ? undefined : ["PgDn", "done"],
        run: () => this.focus(BUTTONS),
      },
    ];
  }

  draw({ width, height }: Size): string[] {
    const rows = this.#rows(), cursor = this.#cursor();
    const labelled = rows.filter(({ cells }) => cells.length > 0);
    const labels = Math.min(30, Math.max(...labelled.map(({ label }) => widthOf(label))));
    const lines = rows.map((row) =>
      this.#drawRow(row, row.key === cursor.row.key, row.key === BUTTONS ? 0 : labels, width)
    );
    const fault = faultOf(cursor.cell, this.#due);
    const wrong = fault ? `${cursor.row.label}: ${fault}` : this.#failure;
    const message = wrong
      ? complaint(wrong, width)
      : paragraph(cursor.cell.hint ?? cursor.row.hint ?? "", width).map(paint.faint);
    const room = height - 1 - Math.max(MESSAGE_LINES, Math.min(message.length, height - 4));
    const at = rows.slice(0, -1).findIndex(({ key }) => key === cursor.row.key);
    const shown = around(lines.slice(0, -1), Math.max(0, at), room);
    const gap = shown.length + 1 < room ? [""] : [];
    return filled([...shown, ...gap, lines.at(-1)!, ...gap, ...message], height);
  }

  #drawRow(
    { label, cells, unit = "" }: FormRow,
    here: boolean,
    labels: number,
    width: number,
  ): string {
    if (cells.length === 0) return paint.faint(`  ${clip(label, width - 2)}`);
    const wrong = cells.some((cell) => faultOf(cell, this.#due));
    const name = pad(clip(label, labels), labels);
    const mark = wrong ? paint.group(1, "✗") : here ? "›" : " ";
    const drawn = cells.map((cell, j) => drawCell(cell, here && j === this.#column, this.#editor));
    const fits = (from: number, to: number): boolean =>
      widthOf(drawn.slice(from, to).join("")) <= width - labels - 4;
    let first = 0;
    while (here && first < this.#column && !fits(first, this.#column + 1)) first++;
    return `${mark} ${here ? paint.bold(name) : name}${first > 0 ? "…" : labels ? " " : ""}` +
      `${drawn.slice(first, first + 40).join("")} ${clip(unit, 20)}`;
  }

  #rows(): FormRow[] {
    const { rows, buttons } = this.content();
    return [...rows, { key: BUTTONS, label: "", cells: buttons }];
  }

  #cursor(): { row: FormRow; cell: FormCell } {
    const rows = this.#rows();
    const row = rows.find(({ key }) => key === this.#key) ?? rows.at(-1)!;
    this.#column = Math.min(this.#column, row.cells.length - 1);
    return { row, cell: row.cells[this.#column] };
  }

  #ownBindings(cell: FormCell, several: boolean): Binding[] {
    if (cell.kind === "toggle") {
      const run = (): Promise<void> => this.#attempt(() => cell.set(!cell.value));
      return [{ keys: [" "], help: ["Space", "change"], run }];
    }
    if (cell.kind === "choice") {
      const { length } = cell.options;
      const run = (key: string): Promise<void> =>
        this.#attempt(() => cell.set((cell.value + (key === "left" ? length - 1 : 1)) % length));
      return [{ keys: [" ", "left", "right"], help: [several ? "Space" : "←→", "change"], run }];
    }
    if (cell.kind === "button") return [];
    const editor = this.#editor;
    if (editor) {
      // At the end of the text Del has no character to take, so it clears the cell there too.
      const atEnd = editor.text !== "" && editor.place.column === [...editor.text].length;
      const clear: Binding = {
        keys: ["delete"],
        help: ["Del", "clear"],
        run: () => editor.text = "",
      };
      return [...atEnd ? [clear] : [], ...editor.bindings()];
    }
    const resume = (key: string): unknown =>
      this.#edit(cell.value).bindings().find(({ keys }) => keys.includes(key))!.run(key);
    const help = cell.value === "" ? undefined : ["Del", "clear"] as [string, string];
    return [
      { keys: ["delete", "ctrl+u"], help, run: () => this.#edit("").type("") },
      { keys: ["left", "right", "home", "end", "backspace"], run: resume },
    ];
  }

  #edit(text: string): Editor {
    return this.#editor ??= new Editor(text, (typed) => {
      const { cell } = this.#cursor();
      if (cell.kind === "text") cell.set(typed);
      this.#failure = undefined;
    });
  }

  #moveDown(by: number): void {
    const rows = this.#rows().filter(({ cells }) => cells.length > 0), { row } = this.#cursor();
    const next = rows.at((rows.findIndex(({ key }) => key === row.key) + by) % rows.length)!;
    const aligned = next.key !== BUTTONS && next.cells.length === row.cells.length;
    this.focus(next.key, aligned && row.key !== BUTTONS ? this.#column : 0);
  }

  #moveAcross(by: number, onwards = false): void {
    const { row } = this.#cursor(), column = this.#column + by;
    if (row.cells[column]) return this.focus(row.key, column);
    if (!onwards) return;
    this.#moveDown(by);
    this.#column = by > 0 ? 0 : this.#cursor().row.cells.length - 1;
  }

  #accept(cell: FormCell): void {
    if (!faultOf(cell, true)) {
      this.#moveDown(1);
      while (this.#cursor().row.aside) this.#moveDown(1);
      return;
    }
    this.#due ||= !faultOf(cell, false);
    this.#editor = undefined;
  }

  #seekFault(): boolean {
    return this.#seek((cell) => faultOf(cell, true));
  }

  #seek(wanted: (cell: FormCell) => unknown): boolean {
    for (const { key, cells } of this.#rows()) {
      const column = cells.findIndex(wanted);
      if (column < 0) continue;
      this.focus(key, column);
      return true;
    }
    return false;
  }

  async #push(button: ButtonCell): Promise<void> {
    if (button.submits && this.#seekFault()) this.#due = true;
    else await this.#attempt(button.run);
  }

  async #attempt(action: () => unknown): Promise<void> {
    this.#failure = undefined;
    try {
      await action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fail(error);
    }
  }
}
