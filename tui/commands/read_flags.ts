import { readOptionsSchema } from "../../lib/data/read_table.ts";
import type { Command } from "./commander.ts";
import { flagOf, numeric } from "./flags.ts";
import { collect } from "./output.ts";

const BOOLEANS: Record<string, boolean> = { true: true, yes: true, false: false, no: false };

/** Adds a flag for each option of `readTable`. */
export function addReadFlags(command: Command): Command {
  for (const [key, { description }] of Object.entries(readOptionsSchema.shape)) {
    const option = command.createOption(`${flagOf(key)} <value>`, description);
    if (key === "missing") option.argParser(collect);
    if (key === "header") option.argParser((text) => BOOLEANS[text] ?? numeric(text));
    command.addOption(option);
  }
  return command;
}
