import { printable } from "../../lib/base/text.ts";
import { createShortcut, shortcutSchema } from "../../lib/desktop/create_shortcut.ts";
import type { Command } from "./commander.ts";
import { flagsFor } from "./flags.ts";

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
