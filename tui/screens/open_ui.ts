import { App } from "./app.ts";
import { createElement, render, type RenderOptions } from "./deps.ts";
import { Session } from "./session.ts";
import { conditionsScreen } from "./steps/conditions.ts";
import { liveFitScreen } from "./steps/live_fit.ts";
import { modelScreen } from "./steps/model.ts";
import { openFile } from "./steps/open_file.ts";
import { parametersScreen } from "./steps/parameters.ts";
import { previewScreen } from "./steps/preview.ts";
import { resultsScreen } from "./steps/results.ts";
import { startScreen } from "./steps/start.ts";

/**
 * Opens the UI on the terminal's alternate screen, which ink leaves again on any exit.
 *
 * @param file A data file, a study or a saved result to start with.
 * @returns The session, and a promise that settles once the UI has closed.
 */
export function openUi(
  file?: string,
  options: RenderOptions = {},
): { session: Session; closed: Promise<unknown> } {
  const session: Session = new Session({
    Data: (own) => own.draft.datasets.length > 0 ? previewScreen(own) : startScreen(own),
    Model: modelScreen,
    Conditions: conditionsScreen,
    Parameters: parametersScreen,
    Fit: liveFitScreen,
    Results: resultsScreen,
  }, () => ink.unmount());
  session.go("Data");
  // Left to itself, ink draws nothing until the end wherever the variable CI is set.
  const ink = render(createElement(App, { session }), {
    alternateScreen: true,
    interactive: true,
    ...options,
  });
  if (file !== undefined) session.act(() => openFile(session, file));
  return { session, closed: ink.waitUntilExit().finally(() => session.fitter.close()) };
}
