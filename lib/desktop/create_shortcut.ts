import { fileURLToPath } from "node:url";
import { validate } from "../base/validate.ts";
import { z } from "../deps/zod.ts";

/** The options of {@link createShortcut}. */
export interface ShortcutOptions {
  /** `"desktop"`, the default, or `"applications"` for the menu, which on Windows is the Start menu. */
  location?: "desktop" | "applications" | "startmenu";
  /** The name that the launcher shows. Default `"Kinefit"`. */
  name?: string;
}

/** The schema of {@link ShortcutOptions}. */
export const shortcutSchema = z.strictObject({
  location: z.enum(["desktop", "applications", "startmenu"]).default("desktop"),
  name: z.string().trim().min(1).max(60)
    .regex(/^(?!\.)[^\p{Cc}\\/:*?"<>|]*$/u, 'must not start with a dot or hold \\ / : * ? " < > |')
    .default("Kinefit"),
});

/** The command that opens the UI of this very copy of Kinefit, with no need of a PATH. */
function ownCommand(runtime: string): string[] {
  const here = import.meta.url;
  // In the npm bundle this code sits at the top of the output folder.
  if (typeof Deno === "undefined") {
    return [runtime, fileURLToPath(new URL("../bin/kinefit.js", here))];
  }
  if (Deno.build.standalone) return [runtime];
  const main = new URL(here.endsWith(".ts") ? "../../tui/main.ts" : "./tui/main.js", here);
  const entry = main.protocol === "file:" ? fileURLToPath(main) : main.href;
  return [runtime, "run", "-A", "--no-config", entry];
}

/**
 * Makes a launcher that opens the terminal UI, on Linux, macOS or Windows. It starts this copy of
 * Kinefit, in the home folder. One of the same name that Kinefit made before is replaced.
 *
 * @returns The launcher's path.
 * @throws {InputError} If an option is wrong, or the launcher cannot be written.
 */
export async function createShortcut(options: ShortcutOptions = {}): Promise<string> {
  const { location, name } = validate(shortcutSchema, options, "make the shortcut");
  const [{ installLauncher }, { homedir }, { default: { platform, env, execPath } }] = await Promise
    .all([import("./install_launcher.ts"), import("node:os"), import("node:process")]);
  const home = homedir(), launch = { name, command: ownCommand(execPath), folder: home };
  return await installLauncher(launch, location !== "desktop", { platform, home, env });
}
