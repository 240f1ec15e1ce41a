import { existsSync } from "node:fs";
import process from "node:process";
import { InputError, nearest, printable, quote } from "../../lib/front_end.ts";
import { shellWord } from "../shell_word.ts";
import type { Command } from "./commander.ts";

async function run(program: Command, [file, extra]: string[]): Promise<void> {
  if (file === "help") {
    return (program.commands.find((one) => one.name() === extra) ?? program).help();
  }
  if (file !== undefined && !existsSync(file) && /^[\w-]+$/.test(file)) {
    const near = nearest(file, program.commands.map((command) => command.name()));
    const hint = near ? `did you mean "${near}"?` : 'see "kinefit --help"';
    throw new InputError(`Cannot run ${quote(file)}: there is no such command or file; ${hint}`);
  }
  if (extra !== undefined) {
    throw new InputError('Cannot open several files at once: open one, then choose "Add a curve"');
  }
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === "dumb") {
    if (file === undefined) return program.outputHelp();
    throw new InputError(
      `Cannot open the UI: it needs a terminal; without one, run: kinefit fit ${
        printable(shellWord(file))
      }`,
    );
  }
  // React's development build is slower, and keeps a record of every frame.
  process.env.NODE_ENV = "production";
  const { openUi } = await import("../screens/open_ui.ts");
  const { session, closed } = openUi(file);
  await closed;
  for (const line of session.farewell) console.log("%s", printable(line));
  // A download or a fit in this thread would otherwise keep the program alive.
  process.exit(0);
}

/** Makes `kinefit [FILE]` open the terminal UI. */
export function addUi(program: Command): void {
  program.argument("[file...]", "a data file, study or saved result to open in the terminal UI")
    .usage("[file] | <command> [options]")
    .action((files: string[]) => run(program, files));
}
