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
import type { Session } from "../session.ts";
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
async function save(session: Session, path: string, done: () => void): Promise<void> {
  const finished = session.finished!, { outcome, study } = finished, { file } = session.draft;
  const isStudy = /\.toml$/i.test(path), inputs = inputsOf(study);
  // A study may be saved over the file that it was loaded from, but over no data.
  const files = inputs.filter((input) => typeof input === "string" && input !== file);
  if (isStudy) await checkOutputPath(path, files);
  else await checkExportPath(path, inputs);
  const write = async (): Promise<void> => {
    if (isStudy) await saveStudy(path, withInputs({ ...study, file }, inputs));
    else await exportResults(path, outcome);
    const command = `kinefit ${"ranking" in outcome ? "compare" : "fit"} ${shellWord(path)}`;
    const text = `Saved ${resolve(path)}${isStudy ? `. Repeat it with: ${command}` : ""}`;
    finished.saved = true;
    session.farewell.push(text);
    session.notice = { text };
    done();
  };
  if (!statOf(path)) return await write();
  session.show(confirmScreen(session, `${quotePath(path)} exists. Replace it?`, write));
}

function nameScreen(session: Session, extension: string, done: () => void): Screen {
  const asker = session.screen, editor = new Editor(stemOf(session.draft) + extension);
  const path = (): string => {
    const typed = typedPath(editor.text);
    if (statOf(typed)?.isDirectory()) {
      return join(typed, basename(stemOf(session.draft)) + extension);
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
      { keys: ["enter"], help: ["Enter", "save"], run: () => save(session, path(), done) },
      { keys: ["ctrl+u"], help: ["Ctrl+U", "clear"], run: () => editor.text = "" },
      ...editor.bindings(),
      backTo(() => session.show(asker)),
    ],
    type: (text) => editor.type(text),
  };
}

/** The choice of a format, then of a name. */
export function saveScreen(session: Session): Screen {
  const results = session.screen, back = (): void => session.show(results);
  const menu = new Menu(FORMATS.map(([extension, label, note]) => ({
    label: `${label} (${extension})`,
    note,
    run: () => session.show(nameScreen(session, extension, back)),
  })));
  return framed("Results", () => [paint.bold("Save what?"), ""], menu, [backTo(back)]);
}
