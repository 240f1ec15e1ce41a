import { filled, inverse, paint } from "../lines.ts";
import type { Binding, Size, Widget } from "../screen.ts";

/** One page to read. It may be longer than the room that it is given. */
export interface Page {
  title: string;
  lines(size: Size): string[];
}

/** Pages under a line of tabs. */
export class Pages implements Widget {
  #at = 0;
  #top = 0;
  /** How far the page could be scrolled, and its height, when it was last drawn. */
  #view = { most: 0, height: 0 };
  #cache: { key: string; lines: string[] } | undefined;

  constructor(readonly pages: Page[]) {}

  bindings(): Binding[] {
    const { length } = this.pages, { most, height } = this.#view;
    const steps = { up: -1, down: 1, pageup: -height, pagedown: height };
    return [
      {
        keys: ["left", "right", "tab", "shift+tab"],
        help: ["←→", "page"],
        run: (key) => {
          this.#at = (this.#at + (key === "right" || key === "tab" ? 1 : length - 1)) % length;
          this.#top = 0;
        },
      },
      {
        keys: Object.keys(steps),
        help: most > 0 ? ["↑↓", "scroll"] : undefined,
        run: (key) => this.#top = Math.max(0, this.#top + steps[key as keyof typeof steps]),
      },
    ];
  }

  draw({ width, height: whole }: Size): string[] {
    const height = whole - 1, key = [this.#at, width, height].join();
    if (this.#cache?.key !== key) {
      this.#cache = { key, lines: this.pages[this.#at].lines({ width, height }) };
    }
    const { lines } = this.#cache, most = Math.max(0, lines.length - height);
    this.#view = { most, height };
    this.#top = Math.min(this.#top, most);
    const tabs = this.pages.map(({ title }, i) =>
      i === this.#at ? `[${inverse(title)}]` : ` ${title} `
    );
    const more = this.#top < most ? paint.faint(`  ↓ ${most - this.#top} more`) : "";
    return [tabs.join("") + more, ...filled(lines.slice(this.#top), height)];
  }
}
