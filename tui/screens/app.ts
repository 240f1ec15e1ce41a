/** The ink component: it hands keys to the session, and frames the session's screen. */
import process from "node:process";
import { messageOf, widthOf } from "../../lib/front_end.ts";
import {
  Box,
  createElement,
  type InkKey,
  type ReactElement,
  Text,
  useInput,
  usePaste,
  useSyncExternalStore,
  useWindowSize,
} from "./deps.ts";
import { complaint, filled, paint, paragraph } from "./lines.ts";
import { type Binding, type Size, STEPS, type WizardStep } from "./screen.ts";
import type { Session } from "./session.ts";

const SMALLEST: Size = { width: 50, height: 14 };

const NAMES: Partial<Record<keyof InkKey, string>> = {
  upArrow: "up",
  downArrow: "down",
  leftArrow: "left",
  rightArrow: "right",
  pageUp: "pageup",
  pageDown: "pagedown",
  home: "home",
  end: "end",
  return: "enter",
  escape: "escape",
  tab: "tab",
  backspace: "backspace",
  delete: "delete",
};

/** The keys of one event. Ink hands over what was typed quickly as one text, Enter and Tab included. */
function keysOf(input: string, key: InkKey): string[] {
  const name = Object.entries(NAMES).find(([flag]) => key[flag as keyof InkKey])?.[1];
  if (name) return [name === "tab" && key.shift ? "shift+tab" : name];
  if (key.ctrl) return [`ctrl+${input}`];
  return [...input.replaceAll("\r\n", "\r")].map((character) => {
    if (character >= " ") return character;
    const letter = String.fromCharCode(character.charCodeAt(0) + 96);
    return { m: "enter", j: "enter", i: "tab" }[letter] ?? `ctrl+${letter}`;
  });
}

function stepsLine(current: WizardStep, width: number): string {
  const steps = STEPS.map((step, i) => {
    const text = width < 78 && step !== current ? `${i + 1}` : `${i + 1} ${step}`;
    return step === current ? paint.bold(`[${text}]`) : paint.faint(` ${text} `);
  });
  return `${paint.bold("Kinefit")} ${steps.join("")}`;
}

function helpLines(bindings: Binding[], width: number): string[] {
  const keysFor = new Map<string, string>();
  for (const [keys, what] of bindings.flatMap(({ help }) => help ? [help] : [])) {
    keysFor.set(what, (keysFor.get(what) ?? "") + keys);
  }
  if (!keysFor.has("quit")) keysFor.set("quit", "Ctrl+C");
  const lines: string[] = [];
  for (const [what, keys] of keysFor) {
    const item = `${paint.bold(keys)} ${what}`, longer = `${lines.at(-1)}  ${item}`;
    if (lines.length > 0 && widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(item);
  }
  return lines;
}

/** Every line of the terminal. */
function frame({ screen, notice }: Session, { width, height }: Size): string[] {
  if (width < SMALLEST.width || height < SMALLEST.height) {
    const text = `Make the window at least ${SMALLEST.width} × ${SMALLEST.height}. Ctrl+C quits.`;
    return paragraph(text, width).slice(0, height);
  }
  const rule = paint.faint("─".repeat(width));
  const told = (notice ? (notice.wrong ? complaint : paragraph)(notice.text, width) : [])
    .slice(0, height >> 2);
  const body = (help: string[]): string[] => {
    const room = { width, height: height - 3 - told.length - help.length };
    try {
      return filled(screen.draw(room), room.height);
    } catch (error) {
      return filled(complaint(`Cannot draw this screen: ${messageOf(error)}`, width), room.height);
    }
  };
  // Which keys there are can depend on what was drawn, as scrolling does.
  const before = helpLines(screen.bindings(), width), drawn = body(before);
  const help = helpLines(screen.bindings(), width);
  const lines = help.length === before.length ? drawn : body(help);
  return [stepsLine(screen.step, width), rule, ...lines, ...told, rule, ...help];
}

/** The whole UI. */
export function App({ session }: { session: Session }): ReactElement {
  useSyncExternalStore(session.subscribe, () => session.version);
  useInput((input, key) => keysOf(input, key).forEach((name) => session.press(name)));
  usePaste((text) => void session.paste(text));
  const { columns: width, rows } = useWindowSize();
  // On Windows ink clears the console for each frame that fills it, which flickers.
  const height = process.platform === "win32" ? rows - 1 : rows;
  return createElement(
    Box,
    { flexDirection: "column", width },
    frame(session, { width, height }).map((line, key) =>
      createElement(Text, { key, wrap: "truncate-end" }, line.trimEnd() || " ")
    ),
  );
}
