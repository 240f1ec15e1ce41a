/** What every screen provides. Screens hold their own state, and `app.ts` shows the current one. */

/** The steps of the walk, in order. */
export const STEPS = ["Data", "Model", "Conditions", "Parameters", "Fit", "Results"] as const;

/** One step of the walk. */
export type WizardStep = typeof STEPS[number];

/** The room that there is, in characters. */
export interface Size {
  width: number;
  height: number;
}

/** Keys, what they do, and their help: one value, so that the help line cannot drift. */
export interface Binding {
  /** A character, or a name such as `"enter"`, `"shift+tab"` or `"ctrl+u"`. */
  keys: string[];
  /** The keys as the help line shows them, and what they do. Without it they are not shown. */
  help?: [string, string];
  run(key: string): unknown;
}

/** A part of a screen that takes keys. */
export interface Widget {
  draw(size: Size): string[];
  /** The keys that work now. The first binding of a key wins. */
  bindings(): Binding[];
  /** Takes a character that no binding wanted, or pasted text. */
  type?(text: string): unknown;
}

/** What fills the terminal between the steps and the help line. */
export interface Screen extends Widget {
  step: WizardStep;
}

/** Esc, as every screen but the first has it. */
export function backTo(run: () => unknown): Binding {
  return { keys: ["escape"], help: ["Esc", "back"], run };
}

/** A screen that is one widget under some lines of heading. */
export function framed(
  step: WizardStep,
  heading: (size: Size) => string[],
  widget: Widget,
  more: Binding[],
): Screen {
  return {
    step,
    draw(size): string[] {
      const top = heading(size);
      return [...top, ...widget.draw({ ...size, height: size.height - top.length })];
    },
    bindings: () => [...widget.bindings(), ...more],
    type: (text) => widget.type?.(text),
  };
}
