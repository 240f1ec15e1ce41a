/** Paths as people type, paste and drop them. */
import { homedir } from "node:os";
import process from "node:process";
import { posixWord, statOf } from "../../lib/front_end.ts";

/** A typed path without the quotes or backslashes that a terminal adds, and with `~` spelt out. */
export function typedPath(text: string): string {
  const bare = text.trim().replace(/^(["'])(.*)\1$/, "$2");
  const plain = process.platform === "win32" || statOf(bare)
    ? bare
    : bare.replaceAll("'\\''", "'").replace(/\\(\W)/g, "$1");
  return plain.replace(/^~(?=$|[\\/])/, () => homedir());
}

/** A path as one word of a command for the user's shell. */
export function shellWord(path: string): string {
  if (/^[\p{L}\d_./:][\p{L}\d_./:-]*$/u.test(path)) return path;
  if (process.platform === "win32") return `"${path}"`;
  return posixWord(path.replace(/^-/, "./-"));
}
