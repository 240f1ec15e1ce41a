import type { Command } from "../commander.ts";
import { addTable } from "../table.ts";

/** Functions that each add a command. */
export const commands: ((program: Command) => void)[] = [addTable];
