import { readdirSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { clip, hasDataExtension, isModelPath, statOf } from "../../../lib/front_end.ts";
import { paint } from "../lines.ts";
import { typedPath } from "../paths.ts";
import { backTo, type Screen } from "../screen.ts";
import type { Session } from "../session.ts";
import { Editor } from "../widgets/editor.ts";
import { type Item, Menu } from "../widgets/menu.ts";
import { openFile } from "./open_file.ts";

/** Other files are listed only once their name is being typed. */
function isLikelyData(name: string): boolean {
  return hasDataExtension(name) || /\.(prn|asc|md|xlsm|toml|json)$/i.test(name);
}

/** A folder with so many files that differ only in their numbers may be one series of spectra. */
const FEWEST_IN_SERIES = 3;

interface Entry {
  name: string;
  isFolder: boolean;
}

function entriesOf(folder: string): Entry[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).map((entry) => ({
      name: entry.name,
      isFolder: entry.isSymbolicLink()
        ? !!statOf(join(folder, entry.name))?.isDirectory()
        : entry.isDirectory(),
    })).sort((a, b) =>
      Number(a.isFolder) - Number(b.isFolder) ||
      a.name.localeCompare(b.name, undefined, { numeric: true })
    );
  } catch {
    return [];
  }
}

function holdsSeries(entries: Entry[]): boolean {
  const files = entries.filter(({ name, isFolder }) => !isFolder && isLikelyData(name));
  const shapes = files.map(({ name }) => name.replace(/\d+(?:[.,]\d+)?/g, "0")).sort();
  return shapes.some((shape, i) => shape === shapes[i + FEWEST_IN_SERIES - 1]);
}

/** The entries that a typed part of a name leaves: the exact one, those that start with it, the rest. */
function matching(entries: Entry[], part: string, isLikely: (name: string) => boolean): Entry[] {
  const wanted = part.toLowerCase();
  const rank = ({ name }: Entry): number =>
    name === part ? 0 : name.toLowerCase().startsWith(wanted) ? 1 : 2;
  return entries.filter(({ name, isFolder }) =>
    part === ""
      ? !/^(\.|~\$)/.test(name) && (isFolder || isLikely(name))
      : name.toLowerCase().includes(wanted)
  ).sort((a, b) => rank(a) - rank(b));
}

/** Chooses a file from a list that typing narrows, or by its path or URL. */
export function browseScreen(
  session: Session,
  { typed = "", adding = false, back, openModel }: {
    typed?: string;
    adding?: boolean;
    back: () => void;
    /** Takes the file, if it is a model's that is being chosen. */
    openModel?: (path: string) => Promise<void>;
  },
): Screen {
  const last = session.draft.datasets.at(-1)?.source?.path;
  let base = resolve(last !== undefined && statOf(last) ? dirname(last) : ".");
  let listed = { folder: "", entries: [] as Entry[] };
  const menu = new Menu([]);
  const lead = (): string => typedPath(editor.text).replace(/[^\\/]*$/, "");

  const open = (path: string): unknown => {
    if (!statOf(path)?.isDirectory()) return openModel?.(path) ?? openFile(session, path, adding);
    base = path;
    editor.text = "";
  };
  const list = (): void => {
    const folder = resolve(base, lead()), part = typedPath(editor.text).slice(lead().length);
    if (listed.folder !== folder) listed = { folder, entries: entriesOf(folder) };
    const up = part === "" && dirname(folder) !== folder ? [{ name: "..", isFolder: true }] : [];
    const isUrl = /^\w+:\/\//.test(typedPath(editor.text));
    const entries = isUrl || part === ".."
      ? []
      : [...up, ...matching(listed.entries, part, openModel ? isModelPath : isLikelyData)];
    menu.items = entries.map(({ name, isFolder }): Item => ({
      label: isFolder ? name + sep : name,
      note: name === ".." ? "the folder above" : "",
      run: () => open(join(folder, name)),
    }));
    if (part === "" && !isUrl && !openModel && holdsSeries(listed.entries)) {
      const run = (): unknown => openFile(session, folder, adding);
      menu.items.splice(up.length, 0, {
        label: "*",
        note: "all files here, as a series of spectra",
        run,
      });
    }
    const firstEntry = menu.items.length - entries.length + up.length;
    menu.at = Math.min(firstEntry, Math.max(0, menu.items.length - 1));
  };
  const openTyped = (): unknown => {
    const path = typedPath(editor.text);
    return open(/^\w+:\/\//.test(path) ? path : resolve(base, path));
  };
  const editor: Editor = new Editor("", list);
  editor.type(typed);

  return {
    step: openModel ? "Model" : "Data",
    draw: ({ width, height }) => [
      paint.bold("Choose a file, or type or drop its path"),
      `Folder  ${clip(listed.folder, width - 8, "end")}`,
      `File    ${editor.lines(width - 8)[0]}`,
      "",
      ...menu.items.length > 0
        ? menu.draw({ width, height: height - 4 })
        : [paint.faint("  No file here has that name. Enter tries it as it is typed.")],
    ],
    bindings: () => [
      ...menu.bindings(),
      ...menu.items.length > 0
        ? [{
          keys: ["tab"],
          help: ["Tab", "complete"] as [string, string],
          run: () => editor.text = lead() + menu.items[menu.at].label,
        }]
        : [{ keys: ["enter"], help: ["Enter", "open"] as [string, string], run: openTyped }],
      ...editor.bindings(),
      backTo(back),
    ],
    type: (text) => editor.type(text),
  };
}
