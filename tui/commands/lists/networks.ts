import type { Command } from "../commander.ts";

/** Functions that each add a command. */
export const commands: ((program: Command) => void)[] = [];
