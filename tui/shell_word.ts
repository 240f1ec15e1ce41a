import process from "node:process";
import { posixWord } from "../lib/front_end.ts";

/** A path as one word of a command for the user's shell. */
export function shellWord(path: string): string {
  if (/^[\p{L}\d_./:][\p{L}\d_./:-]*$/u.test(path)) return path;
  if (process.platform === "win32") return `"${path}"`;
  return posixWord(path.replace(/^-/, "./-"));
}
