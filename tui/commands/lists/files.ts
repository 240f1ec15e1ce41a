import type { Command } from "../commander.ts";
import { addShortcut } from "../shortcut.ts";
import { addTable } from "../table.ts";
import { addUi } from "../ui.ts";

/** Functions that each add a command. */
export const commands: ((program: Command) => void)[] = [addTable, addShortcut, addUi];
