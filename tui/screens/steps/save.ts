import { basename, dirname, extname, join, resolve } from "node:path";
import {
  checkExportPath,
  checkOutputPath,
  clip,
  exportResults,
  inputsOf,
  quotePath,
  saveStudy,
  statOf,
  withInputs,
} from "../../../lib/front_end.ts";
import { shellWord } from "../../shell_word.ts";
import type { Draft } from "../draft.ts";
import { paint } from "../lines.ts";
import { typedPath } from "../paths.ts";
import { backTo, framed, type Screen } from "../screen.ts";
import type { Finished, Session } from "../session.ts";
import { confirmScreen } from "../widgets/confirm.ts";
import { Editor } from "../widgets/editor.ts";
import { Menu } from "../widgets/menu.ts";

const FORMATS = [
  [".html", "Report", "One page with estimates, warnings and charts"],
  [".xlsx", "Workbook", "Parameters, and measured and calculated values"],
  [".svg", "Figure", "The data and the fit, for a paper"],
  [".csv", "Table", "Measured and calculated values"],
  [".txt", "Text", "The estimates, then the values"],
  [".json", "Result", "Opens again in Kinefit"],
  [".toml", "Study", "Data and settings, to repeat the fit with one command"],
];

/** A path without its extension: beside the data, if they are on this computer. */
function stemOf({ datasets, inputs }: Draft): string {
  const path = inputs.find((input) => typeof input === "string") ?? datasets[0].source?.path;
  if (path === undefined) return "example-fit";
  const stem = `${basename(path, extname(path)).replace(/-fit$/, "")}-fit`;
  return statOf(path) ? join(dirname(path), stem) : stem;
}

/** Writes the result or its study, after asking if that replaces a file. */
async function save(
  session: Session,
  finished: Finished,
  path: string,
  done: () => void,
): Promise<void> {
  const { outcome, study } = finished, { file } = session.draft;
  const isStudy = /\.toml$/i.test(path), inputs = inputsOf(study);
  // A study may be saved over the file that it was loaded from, but over no data.
  const files = inputs.filter((input) => typeof input === "string" && input !== file);
  if (isStudy) await checkOutputPath(path, files);
  else await checkExportPath(path, inputs);
  const write = async (): Promise<void> => {
    if (isStudy) await saveStudy(path, withInputs({ ...study, file }, inputs));
    else await exportResults(path, finished.optimum ?? outcome);
    const name = finished.optimum ? "optimize" : "ranking" in outcome ? "compare" : "fit";
    const command = `kinefit ${name} ${shellWord(path)}`;
    const text = `Saved ${resolve(path)}${isStudy ? `. Repeat it with: ${command}` : ""}`;
    finished.saved = true;
    session.farewell.push(text);
    session.notice = { text };
    done();
  };
  if (!statOf(path)) return await write();
  session.show(confirmScreen(session, `${quotePath(path)} exists. Replace it?`, write));
}

function nameScreen(
  session: Session,
  finished: Finished,
  extension: string,
  done: () => void,
): Screen {
  const asker = session.screen, stem = stemOf(session.draft) + (finished.optimum ? "-best" : "");
  const editor = new Editor(stem + extension);
  const path = (): string => {
    const typed = typedPath(editor.text);
    if (statOf(typed)?.isDirectory()) {
      return join(typed, basename(stem) + extension);
    }
    return typed === "" || /\.[a-z]{2,4}$/i.test(typed) ? typed : typed + extension;
  };
  return {
    step: "Results",
    draw: ({ width }) => [
      paint.bold("Save it under which name?"),
      "",
      `File    ${editor.lines(width - 8)[0]}`,
      paint.faint(`Folder  ${clip(dirname(resolve(path() || "file")), width - 8, "end")}`),
    ],
    bindings: () => [
      {
        keys: ["enter"],
        help: ["Enter", "save"],
        run: () => save(session, finished, path(), done),
      },
      { keys: ["ctrl+u"], help: ["Ctrl+U", "clear"], run: () => editor.text = "" },
      ...editor.bindings(),
      backTo(() => session.show(asker)),
    ],
    type: (text) => editor.type(text),
  };
}

/** The choice of a format, then of a name. */
export function saveScreen(session: Session, finished = session.finished!): Screen {
  const results = session.screen, back = (): void => session.show(results);
  const menu = new Menu(FORMATS.map(([extension, label, note]) => ({
    label: `${label} (${extension})`,
    note: finished.optimum && extension !== ".toml" ? undefined : note,
    run: () => session.show(nameScreen(session, finished, extension, back)),
  })));
  return framed("Results", () => [paint.bold("Save what?"), ""], menu, [backTo(back)]);
}
