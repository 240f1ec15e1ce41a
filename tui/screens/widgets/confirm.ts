import { paint, paragraph } from "../lines.ts";
import type { Screen } from "../screen.ts";
import type { Session } from "../session.ts";

/** Asks before something that cannot be undone. Any answer returns to the screen that asked. */
export function confirmScreen(session: Session, question: string, yes: () => unknown): Screen {
  const asker = session.screen;
  return {
    step: asker.step,
    draw: ({ width }) => ["", ...paragraph(question, width).map(paint.bold)],
    bindings: () => [
      { keys: ["y", "Y"], help: ["y", "yes"], run: () => (session.show(asker), yes()) },
      { keys: ["n", "N", "escape"], help: ["n", "no"], run: () => session.show(asker) },
    ],
  };
}
