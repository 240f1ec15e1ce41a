/** Paths as people type, paste and drop them. */
import { homedir } from "node:os";
import process from "node:process";
import { statOf } from "../../lib/front_end.ts";

/** A typed path without the quotes or backslashes that a terminal adds, and with `~` spelt out. */
export function typedPath(text: string): string {
  const bare = text.trim().replace(/^(["'])(.*)\1$/, "$2");
  const plain = process.platform === "win32" || statOf(bare)
    ? bare
    : bare.replaceAll("'\\''", "'").replace(/\\(\W)/g, "$1");
  return plain.replace(/^~(?=$|[\\/])/, () => homedir());
}
