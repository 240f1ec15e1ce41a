import { createShortcut, printable, shortcutSchema } from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagsFor } from "./schema_flags.ts";

/** Adds `kinefit shortcut`. */
export function addShortcut(program: Command): void {
  program.command("shortcut").description("make a launcher that opens the terminal UI")
    .option("--location <place>", "desktop (default), or applications for the menu or Start menu")
    .option("--name <name>", "the name that it shows (default: Kinefit)")
    .action(async (flags) => {
      const path = await createShortcut(flagsFor(shortcutSchema, flags));
      console.log("%s", `Made ${printable(path)}`);
    });
}
