import { clip, pad } from "../../../lib/front_end.ts";
import { around, filled, paint, paragraph } from "../lines.ts";
import type { Binding, Size, Widget } from "../screen.ts";

/** One choice of a menu. */
export interface Item {
  label: string;
  /** A few words beside the label. */
  note?: string;
  /** Paragraphs under the menu, while the item has the cursor. */
  detail?: string[];
  run(): unknown;
}

/** A list to choose from. */
export class Menu implements Widget {
  constructor(public items: Item[], public at = 0) {}

  bindings(): Binding[] {
    const { length } = this.items;
    if (length === 0) return [];
    const page = (by: number): number => Math.max(0, Math.min(length - 1, this.at + by));
    return [
      {
        keys: ["up", "down"],
        help: ["↑↓", "move"],
        run: (key) => this.at = (this.at + (key === "up" ? length - 1 : 1)) % length,
      },
      { keys: ["pageup", "pagedown"], run: (key) => this.at = page(key === "pageup" ? -10 : 10) },
      { keys: ["enter"], help: ["Enter", "choose"], run: () => this.items[this.at].run() },
    ];
  }

  draw({ width, height }: Size): string[] {
    const longest = this.items.reduce((most, { label }) => Math.max(most, label.length), 0);
    const labels = Math.min(longest, width - 12);
    const lines = this.items.map(({ label, note = "" }, i) => {
      const [name, rest] = [pad(clip(label, labels), labels), clip(note, width - labels - 4)];
      return i === this.at ? paint.bold(`› ${name}  ${rest}`) : `  ${name}  ${paint.faint(rest)}`;
    });
    const detail = this.items[this.at]?.detail?.flatMap((text) => paragraph(text, width)) ?? [];
    const below = detail.length > 0 ? ["", ...detail].slice(0, height >> 1) : [];
    return filled([...around(lines, this.at, height - below.length), ...below], height);
  }
}
