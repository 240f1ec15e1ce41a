/** What all commands share: where the answer goes, the progress bar, and Ctrl+C. */
import process from "node:process";
import {
  checkExportPath,
  type Experiment,
  exportResults,
  inputsOf,
  isModelPath,
  loadWideText,
  printable,
  type Progress,
  type ReactionModel,
  type Report,
  reportOf,
  reportText,
  statOf,
  type TextOptions,
  wasMeasuredRoughly,
  withInputs,
  writeModel,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { collect } from "./flags.ts";
import { interruptible } from "./signals.ts";

/** The flags that {@link addOutputFlags} adds. */
export interface OutputFlags {
  json?: boolean;
  out?: string[];
}

/** Work that is over sooner than this shows no progress bar. */
const QUIET_MS = 400;

/** Adds `--json` and `--out` to a command. */
export function addOutputFlags(command: Command, { model = false } = {}): Command {
  const models = model ? ", or the model as .xml (SBML) or .model" : "";
  return command
    .option(
      "--out <file>",
      `also save as .xlsx, .html, .svg, .json, .csv or text${models}; may be repeated`,
      collect,
    )
    .option("--json", "print the result as JSON");
}

/** The width and colours that standard output can take. */
export function textOptions(): TextOptions {
  const { isTTY, columns } = process.stdout;
  const color = !!isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return { width: isTTY && columns ? Math.max(40, columns - 1) : 100, color };
}

/** A report as text for standard output. */
export async function terminalText(report: Report): Promise<string> {
  const text = reportText(report, textOptions());
  if (!wasMeasuredRoughly()) return text;
  await loadWideText();
  return reportText(report, textOptions());
}

/**
 * Finds a bad `--out` before the work starts, and notes the inputs for {@link deliver}.
 *
 * @param source What the inputs were loaded into: a study or a saved result.
 */
export async function checkOutputs(flags: OutputFlags, source: object): Promise<void> {
  if (!flags.out) return;
  // Data from standard input, a URL or the study's own text may also lie in a file here.
  const { experiments = [] } = source as { experiments?: Partial<Experiment>[] };
  const unplaced = experiments.filter(({ file }) => !file || !statOf(file)?.isFile());
  const data = unplaced.map((experiment) => experiment.toSpec?.() ?? {});
  withInputs(flags, [...inputsOf(source), ...data.length > 0 ? [{ data }] : []]);
  for (const path of flags.out) await checkExportPath(path, inputsOf(flags));
}

/**
 * Prints a result that has a report, then writes its exports.
 *
 * @param modelOf Gives the model for an export whose name is that of a model's file.
 */
export async function deliver(
  result: object,
  flags: OutputFlags,
  source: object = {},
  modelOf?: () => ReactionModel,
): Promise<void> {
  const { json, out = [] } = flags;
  try {
    console.log("%s", json ? JSON.stringify(result) : await terminalText(reportOf(result)!));
  } finally {
    // A standard output that takes no more is no reason to lose the exports.
    if (out.length > 0) await loadWideText();
    for (const path of out) {
      const inputs = [flags, source].flatMap(inputsOf);
      if (modelOf && isModelPath(path)) await writeModel(path, withInputs(modelOf(), inputs));
      else await exportResults(path, withInputs(result, inputs));
      console.error("%s", `Saved ${printable(path)}`);
    }
  }
}

/**
 * Runs long work with a progress bar on a terminal's standard error. Ctrl+C aborts its signal, and
 * the command then fails even if the work still returns a result.
 */
export async function withProgress<Result>(
  work: (
    run: { signal: AbortSignal; onProgress?: (progress: Progress) => void },
  ) => Promise<Result>,
  { bar = true }: { bar?: boolean } = {},
): Promise<Result> {
  let next = performance.now() + QUIET_MS;
  let drawn = false;
  const draw = ({ stage, done, total }: Progress): void => {
    if (performance.now() < next) return;
    [next, drawn] = [performance.now() + 100, true];
    const filled = Math.min(20, Math.floor(20 * done / total)) || 0;
    const line = `${"█".repeat(filled)}${"░".repeat(20 - filled)} ${done}/${total} ${
      printable(stage)
    }`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  };
  const onProgress = bar && process.stderr.isTTY ? draw : undefined;
  return await interruptible(async (signal) => {
    const result = await work({ signal, onProgress }).finally(() => {
      if (drawn) process.stderr.write("\r\x1b[K");
    });
    if (signal.aborted) {
      console.error("Stopped before all that was asked for was computed");
      process.exitCode = 1;
    }
    return result;
  });
}
