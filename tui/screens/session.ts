import {
  Fitter,
  InputError,
  messageOf,
  type Optimum,
  type Outcome,
  SolveError,
  type Study,
} from "../../lib/front_end.ts";
import { type Draft, emptyDraft } from "./draft.ts";
import type { Screen, WizardStep } from "./screen.ts";

/** A finished fit or comparison, and the study that repeats it. */
export interface Finished {
  outcome: Outcome;
  study: Study;
  saved: boolean;
  /** The best conditions of the fit, where those are what is shown. */
  optimum?: Optimum;
}

/** Work that takes longer than this says so. */
const BUSY_MS = 200;

/** All that the UI knows: the study being written, the last result, and the screen in view. */
export class Session {
  draft: Draft = emptyDraft();
  finished: Finished | undefined;
  screen!: Screen;
  /** What is shown over the help line until the next key. */
  notice: { text: string; wrong?: boolean } | undefined;
  /** What is printed once the terminal is restored. */
  readonly farewell: string[] = [];
  readonly fitter = new Fitter();
  /** Counts changes, for the view to notice them. */
  version = 0;
  #listener = (): void => {};
  #queue = Promise.resolve();

  constructor(
    readonly steps: Record<WizardStep, (session: Session) => Screen>,
    readonly quit: () => void,
  ) {}

  subscribe = (listener: () => void): () => void => {
    this.#listener = listener;
    return () => this.#listener = () => {};
  };

  redraw(): void {
    this.version++;
    this.#listener();
  }

  show(screen: Screen): void {
    this.screen = screen;
  }

  go(step: WizardStep): void {
    this.show(this.steps[step](this));
  }

  /** Shows an error. None ends the program, since that would lose all that was typed. */
  report(error: unknown): void {
    const expected = error instanceof InputError || error instanceof SolveError;
    const lead = expected ? "" : "Kinefit met a fault of its own: ";
    this.notice = { text: lead + messageOf(error), wrong: true };
  }

  /** Does something once all before it is done, so that keys typed ahead reach the right screen. */
  act(action: () => unknown): Promise<void> {
    return this.#queue = this.#queue.then(async () => {
      this.notice = undefined;
      const busy = { text: "Working…" };
      const timer = setTimeout(() => {
        this.notice ??= busy;
        this.redraw();
      }, BUSY_MS);
      try {
        await action();
      } catch (error) {
        this.report(error);
      }
      clearTimeout(timer);
      if (this.notice === busy) this.notice = undefined;
      this.redraw();
    });
  }

  /** Settles once every key so far has been dealt with. */
  idle(): Promise<void> {
    return this.#queue;
  }

  /** Takes a key, by the name that bindings use. */
  press(key: string): Promise<void> {
    return this.act(() => {
      const binding = this.screen.bindings().find(({ keys }) => keys.includes(key));
      if (binding) return binding.run(key);
      return [...key].length === 1 ? this.screen.type?.(key) : undefined;
    });
  }

  paste(text: string): Promise<void> {
    return this.act(() => this.screen.type?.(text));
  }
}
