import { exampleDraft, EXAMPLES } from "../examples.ts";
import { paint, paragraph } from "../lines.ts";
import { framed, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { confirmScreen } from "../widgets/confirm.ts";
import { Menu } from "../widgets/menu.ts";
import { browseScreen } from "./browse.ts";

const WELCOME =
  "Kinefit fits kinetic models to lab data, and says how far each number can be trusted.";

/** Quits, after asking if that would lose a result. */
export function leave(session: Session): void {
  if (session.finished?.saved !== false) return session.quit();
  session.show(confirmScreen(session, "The last result is not saved. Quit anyway?", session.quit));
}

/** The first screen: a file of the user's, or an example. */
export function startScreen(session: Session): Screen {
  const browse = (typed = ""): void =>
    session.show(browseScreen(session, { typed, back: () => session.show(screen) }));
  const resume = { label: "Go on with the present data", run: () => session.go("Data") };
  const menu = new Menu([
    ...session.draft.datasets.length > 0 ? [resume] : [],
    { label: "Open a file", note: "a spreadsheet, a text table or a saved study", run: browse },
    ...EXAMPLES.map(({ file, ...item }) => ({
      ...item,
      async run(): Promise<void> {
        session.draft = await exampleDraft(file);
        session.go("Data");
      },
    })),
  ]);
  const screen: Screen = {
    ...framed(
      "Data",
      ({ width }) => [...paragraph(WELCOME, width), "", paint.bold("Where are the data?"), ""],
      menu,
      [{ keys: ["q"], help: ["q", "quit"], run: () => leave(session) }],
    ),
    // Dropping a file on the terminal pastes its path.
    type: browse,
  };
  return screen;
}
