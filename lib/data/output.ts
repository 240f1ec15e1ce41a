/** The one place where files are written. It never writes over what a result came from. */
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { InputError } from "../base/errors.ts";
import type { ResultSource } from "../base/report.ts";
import { CAUSES, fileFailure, localPath, statOf } from "./files.ts";
import { quotePath } from "./place.ts";
import { fileSetOf, namesIn } from "./scans/list_files.ts";

/** Is told of a temporary file before it exists, and returns what to call once it is gone. */
export type TemporaryWatcher = (path: string) => () => void;

let watchTemporary: TemporaryWatcher | undefined;

/** Lets a program that handles its own signals remove a temporary file when one arrives. */
export function watchTemporaryFiles(watcher: TemporaryWatcher): void {
  watchTemporary = watcher;
}

/** Where a write to `path` lands: a link is written through, not replaced. */
function targetOf(path: string): string {
  return statOf(path) ? fs.realpathSync(path) : path;
}

/** Lends `use` a new empty file beside `path`, and removes it afterwards if it is still there. */
async function withTemporaryBeside(
  path: string,
  mode: number | undefined,
  use?: (temporary: string) => Promise<void>,
): Promise<void> {
  const temporary = join(dirname(path), `.kinefit-${crypto.randomUUID().slice(0, 8)}.tmp`);
  const release = watchTemporary?.(temporary);
  try {
    fs.writeFileSync(temporary, "", { flag: "wx", mode });
    await use?.(temporary);
  } finally {
    if (statOf(temporary)) fs.unlinkSync(temporary);
    release?.();
  }
}

function sameFile(path: string, source: string): boolean {
  const other = localPath(source);
  if (other === undefined) return false;
  const [first, second] = [statOf(path), statOf(other)];
  if (!first || !second) return false;
  if (first.ino && second.ino) return first.ino === second.ino && first.dev === second.dev;
  return resolve(targetOf(path)) === resolve(targetOf(other));
}

/** The files that a source stands for: itself, or those of its folder or pattern. */
function filesOf(source: string): string[] {
  const set = fileSetOf(source);
  if (!set || !statOf(set.folder)) return [source];
  return namesIn(set.folder, set.pattern).map((name) => join(set.folder, name));
}

async function refuseInputs(path: string, inputs: readonly ResultSource[]): Promise<void> {
  if (!statOf(path)?.isFile()) return;
  const files = inputs.filter((input) => typeof input === "string").flatMap(filesOf);
  if (files.some((file) => sameFile(path, file))) {
    throw new Error("the results come from this file; choose another name");
  }
  const stored = new Set(inputs.flatMap((input) => typeof input === "string" ? [] : [input.data]));
  if (stored.size === 0) return;
  const { holdsData } = await import("./holds_data.ts");
  if (await holdsData(path, [...stored])) {
    throw new Error("the results come from the data in this file; choose another name");
  }
}

function writeFailure(path: string, error: unknown): InputError {
  const missing = (error as { code?: string }).code === "ENOENT";
  const cause = missing ? new Error(`there is no folder ${quotePath(dirname(path))}`) : error;
  return fileFailure("write", path, cause);
}

/**
 * Checks that {@link writeOutput} could write a file, before the work that fills it is done.
 *
 * @param inputs What must not be overwritten, under any of its names.
 * @throws {InputError} If it is one of them or a folder, or its folder is missing or locked.
 */
export async function checkOutputPath(
  path: string,
  inputs: readonly ResultSource[],
): Promise<void> {
  try {
    if (path.trim() === "") throw new Error("expected a file's name, found nothing");
    const stats = statOf(path);
    if (stats?.isDirectory() || /[\\/]$/.test(path)) throw new Error(CAUSES.EISDIR);
    await refuseInputs(path, inputs);
    if (stats && !stats.isFile()) return;
    if (stats && (stats.mode & 0o222) === 0) throw new Error("the file is read-only");
    const target = targetOf(path);
    if (new TextEncoder().encode(basename(target)).length > 255) {
      throw new Error(CAUSES.ENAMETOOLONG);
    }
    await withTemporaryBeside(target, undefined);
  } catch (error) {
    throw writeFailure(path, error);
  }
}

/**
 * Writes a file under a temporary name and renames it, so that a failure leaves the old one whole.
 *
 * @param inputs What the content came from.
 * @throws {InputError} If the file is one of them, or cannot be written.
 */
export async function writeOutput(
  path: string,
  content: string | Uint8Array,
  inputs: readonly ResultSource[],
): Promise<void> {
  await checkOutputPath(path, inputs);
  try {
    const stats = statOf(path);
    // A device or a pipe must not be replaced by a file.
    if (stats && !stats.isFile()) return await fs.promises.writeFile(path, content);
    const target = targetOf(path);
    await withTemporaryBeside(target, stats?.mode, async (temporary) => {
      // "r+" never creates the file, which a signal's handler may have just removed.
      await fs.promises.writeFile(temporary, content, { flag: "r+" });
      await fs.promises.rename(temporary, target);
    });
  } catch (error) {
    throw writeFailure(path, error);
  }
}
