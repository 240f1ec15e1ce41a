import { printable } from "../../../lib/front_end.ts";
import { inverse } from "../lines.ts";
import type { Binding } from "../screen.ts";

/** Text with a cursor in it, on one line or several. */
export class Editor {
  #characters: string[];
  #at: number;

  constructor(
    text: string,
    readonly changed: (text: string) => void = () => {},
    readonly multiline = false,
  ) {
    this.#characters = [...text];
    this.#at = this.#characters.length;
  }

  get text(): string {
    return this.#characters.join("");
  }

  set text(text: string) {
    this.#replace(0, this.#characters.length, text);
  }

  /** The cursor's line and column, from 0. */
  get place(): { line: number; column: number } {
    const before = this.#characters.slice(0, this.#at);
    const line = before.filter((character) => character === "\n").length;
    return { line, column: this.#at - before.lastIndexOf("\n") - 1 };
  }

  /** Whether the cursor is on an empty line, with no text after it. */
  get pastText(): boolean {
    return this.place.column === 0 && this.#characters.slice(this.#at).join("").trim() === "";
  }

  type(text: string): void {
    const lines = text.split(/\r\n?|\n/).map(printable);
    // A cell copied from a spreadsheet ends in a line end.
    this.#replace(this.#at, this.#at, this.multiline ? lines.join("\n") : lines.join(""));
  }

  bindings(): Binding[] {
    const { line, column } = this.place, at = this.#at, { length } = this.#characters;
    const move = (keys: string[], to: () => number): Binding => ({
      keys,
      run: () => this.#at = Math.max(0, Math.min(length, to())),
    });
    return [
      move(["left"], () => at - 1),
      move(["right"], () => at + 1),
      move(["home", "ctrl+a"], () => at - column),
      move(["end", "ctrl+e"], () => this.#offset(line, Infinity)),
      ...this.multiline
        ? [
          move(["up"], () => this.#offset(line - 1, column)),
          move(["down"], () => this.#offset(line + 1, column)),
        ]
        : [],
      { keys: ["backspace"], run: () => this.#replace(Math.max(0, at - 1), at, "") },
      { keys: ["delete"], run: () => this.#replace(at, at + 1, "") },
      { keys: ["ctrl+u"], run: () => this.#replace(at - column, this.#offset(line, Infinity), "") },
    ];
  }

  /** The lines, of which the cursor's is scrolled to keep it within the width. */
  lines(width: number): string[] {
    const { line, column } = this.place;
    return this.text.split("\n").map((text, i) => {
      const all = [...printable(text)];
      if (i !== line) return all.slice(0, width).join("");
      const first = Math.max(0, column - width + 1);
      all[column] = inverse(all[column] ?? " ");
      return all.slice(first, first + width).join("");
    });
  }

  #offset(line: number, column: number): number {
    const lengths = this.text.split("\n").map((text) => [...text].length);
    if (line < 0 || line >= lengths.length) return line < 0 ? 0 : Infinity;
    return lengths.slice(0, line).reduce((sum, own) => sum + own + 1, 0) +
      Math.min(column, lengths[line]);
  }

  #replace(from: number, to: number, text: string): void {
    const added = [...text];
    this.#characters = [
      ...this.#characters.slice(0, from),
      ...added,
      ...this.#characters.slice(to),
    ];
    this.#at = from + added.length;
    this.changed(this.text);
  }
}
