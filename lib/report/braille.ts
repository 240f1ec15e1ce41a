import type { Painter } from "./ansi.ts";

/** The bit of each dot in a braille character, by column and then by row. */
const DOTS = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/** A grid of characters, each with 2 × 4 dots. Positions run from 0 to 1, from the lower left. */
export class BrailleCanvas {
  readonly #dots: Uint8Array;
  readonly #marks: (string | undefined)[] = [];
  readonly #groups: (number | undefined)[] = [];

  constructor(readonly width: number, readonly height: number) {
    this.#dots = new Uint8Array(width * height);
  }

  /** The column of characters that holds a position. */
  column(x: number): number {
    return this.#dotX(x) >> 1;
  }

  /** The row of characters, from the top, that holds a position. */
  row(y: number): number {
    return this.#dotY(y) >> 2;
  }

  /** Joins two positions. Of every four columns or rows of dots, `ink` are drawn. */
  line(x0: number, y0: number, x1: number, y1: number, group: number | undefined, ink = 4): void {
    const across = Math.abs(x1 - x0) * 2 * this.width, up = Math.abs(y1 - y0) * 4 * this.height;
    const steps = Math.min(Math.ceil(Math.max(across, up, 1)), 1e4);
    for (let i = 0; i <= steps; i++) {
      const x = x0 + (x1 - x0) * i / steps, y = y0 + (y1 - y0) * i / steps;
      if (!inside(x, y)) continue;
      const [dotX, dotY] = [this.#dotX(x), this.#dotY(y)];
      if ((across >= up ? dotX : dotY) % 4 >= ink) continue;
      const cell = (dotY >> 2) * this.width + (dotX >> 1);
      this.#dots[cell] |= DOTS[dotX & 1][dotY & 3];
      if (this.#marks[cell] === undefined) this.#groups[cell] = group;
    }
  }

  /** Puts a character at a position, in front of any dots. */
  mark(x: number, y: number, character: string, group: number): void {
    if (!inside(x, y)) return;
    const cell = this.row(y) * this.width + this.column(x);
    this.#marks[cell] = character;
    this.#groups[cell] = group;
  }

  /** The rows of text, from the top. */
  rows(paint: Painter): string[] {
    return Array.from({ length: this.height }, (_, row) => {
      let text = "";
      for (let cell = row * this.width; cell < (row + 1) * this.width; cell++) {
        const dots = this.#dots[cell], group = this.#groups[cell];
        const character = this.#marks[cell] ?? (dots ? String.fromCharCode(0x2800 + dots) : " ");
        text += group === undefined ? character : paint.group(group, character);
      }
      return text.trimEnd();
    });
  }

  #dotX(x: number): number {
    return Math.round(x * (2 * this.width - 1));
  }

  #dotY(y: number): number {
    return Math.round((1 - y) * (4 * this.height - 1));
  }
}

function inside(x: number, y: number): boolean {
  return x > -1e-9 && x < 1 + 1e-9 && y > -1e-9 && y < 1 + 1e-9;
}
