/** Colours that can be read on both light and dark terminals. */
const COLOURS = [34, 31, 32, 35, 36];

/** Styles text for a terminal, or leaves it plain. */
export interface Painter {
  bold(text: string): string;
  faint(text: string): string;
  /** The colour of the layers of one group. */
  group(group: number, text: string): string;
}

/** A painter that uses escape codes only if `color` is true. */
export function painter(color = false): Painter {
  const wrap = (on: number, off: number, text: string): string =>
    color && text !== "" ? `\x1b[${on}m${text}\x1b[${off}m` : text;
  return {
    bold: (text) => wrap(1, 22, text),
    faint: (text) => wrap(2, 22, text),
    group: (group, text) => wrap(COLOURS[group % COLOURS.length], 39, text),
  };
}
