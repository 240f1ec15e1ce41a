/** The files that a folder or a pattern such as `run/t=*.txt` stands for. */
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type FileSource, localPath, statOf } from "../files.ts";

/** The folder of a source that names several files, and the pattern of their names, if any. */
export function fileSetOf(source: FileSource): { folder: string; pattern?: string } | undefined {
  const path = localPath(source);
  if (path === undefined) return undefined;
  const stats = statOf(path);
  if (stats) return stats.isDirectory() ? { folder: path } : undefined;
  return /[*?]/.test(basename(path))
    ? { folder: dirname(path), pattern: basename(path) }
    : undefined;
}

/** Whether a name fits a pattern with `*` and `?`. A regular expression could take exponential time. */
function fits(name: string, pattern: string): boolean {
  let [at, next, star, resume] = [0, 0, -1, 0];
  while (at < name.length) {
    if (pattern[next] === "*") [star, resume] = [next++, at];
    else if (pattern[next] === "?" || pattern[next] === name[at]) [at, next] = [at + 1, next + 1];
    else if (star >= 0) [at, next] = [++resume, star + 1];
    else return false;
  }
  return /^\**$/.test(pattern.slice(next));
}

/** The names of the visible files of a folder that fit a pattern, with numbers in rising order. */
export function namesIn(folder: string, pattern = "*"): string[] {
  const { compare } = new Intl.Collator("en", { numeric: true });
  return readdirSync(folder).filter((name) =>
    !/^(?:\.|~\$)/.test(name) && fits(name.toLowerCase(), pattern.toLowerCase()) &&
    statOf(join(folder, name))?.isFile()
  ).sort(compare);
}
