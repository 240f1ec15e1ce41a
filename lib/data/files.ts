/** Reading whole files, with errors that a user can act on. */
import * as fs from "node:fs";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, messageOf } from "../base/errors.ts";
import { suggest } from "../base/text.ts";
import { decodeGuessing, looksGarbled } from "./formats/text/decode_text.ts";
import { checkLimit, LIMITS } from "./limits.ts";
import { quotePath } from "./place.ts";

/** A path, `"-"` for standard input, a URL, or a file's contents. */
export type FileSource = string | URL | Uint8Array;

/** The system's errors in plain words. */
export const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "a part of its path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied; if another program has it open, close it there",
  EBUSY: "another program has it open; close it there",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "your share of the disk is full",
  EFBIG: "it would be larger than the system allows",
  ENAMETOOLONG: "its name is too long",
};

/** The error for a file that could not be read or written. */
export function fileFailure(action: string, file: string, error: unknown, hint = ""): InputError {
  if (error instanceof InputError) return error;
  const cause = CAUSES[(error as { code?: string }).code ?? ""] ?? messageOf(error);
  return new InputError(`Cannot ${action} ${quotePath(file)}: ${cause}${hint}`, { file });
}

/** The path of a source on this computer, if it has one. */
export function localPath(source: FileSource): string | undefined {
  if (source instanceof Uint8Array || source === "-") return undefined;
  const text = String(source);
  if (/^file:\/\//i.test(text)) return fileURLToPath(text);
  return source instanceof URL || /^https?:\/\//i.test(text) ? undefined : text;
}

/** What messages call a source. */
export function sourceName(source: FileSource): string {
  if (source instanceof Uint8Array) return "the data";
  return source === "-" ? "standard input" : localPath(source) ?? String(source);
}

async function collect(chunks: AsyncIterable<Uint8Array>, file: string): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    checkLimit("bytes", size += chunk.length, file);
    parts.push(chunk);
  }
  const bytes = new Uint8Array(size);
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}

async function download(url: string): Promise<Uint8Array> {
  const response = await fetch(url, { signal: AbortSignal.timeout(120_000) });
  const size = Number(response.headers.get("content-length"));
  if (!response.ok || size > LIMITS.bytes) await response.body?.cancel();
  if (!response.ok) {
    throw new Error(`the server answered ${response.status} ${response.statusText}`.trim());
  }
  checkLimit("bytes", size, url);
  return response.body ? await collect(response.body, url) : new Uint8Array();
}

/** Reads straight into one buffer, which for a large file is twice as fast as `readFileSync`. */
function readWhole(path: string, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  const handle = fs.openSync(path, "r");
  try {
    let filled = 0;
    for (let count = 1; count > 0 && filled < size; filled += count) {
      count = fs.readSync(handle, bytes, filled, size - filled, null);
    }
    return bytes.subarray(0, filled);
  } finally {
    fs.closeSync(handle);
  }
}

/** A hint at the file that a missing one was meant to be. */
function nearFile(path: string): string {
  try {
    const hint = suggest(basename(path), fs.readdirSync(dirname(path)));
    return hint.includes("did you mean") ? hint : "";
  } catch {
    return "";
  }
}

/**
 * The bytes of a source.
 *
 * @throws {InputError} If it cannot be read, or is over the limit on size.
 */
export async function readSource(source: FileSource): Promise<Uint8Array> {
  const file = sourceName(source);
  const path = localPath(source);
  try {
    if (source instanceof Uint8Array) {
      checkLimit("bytes", source.length, file);
      return source;
    }
    if (source === "-") return await collect((await import("node:process")).stdin, file);
    if (path === undefined) return await download(String(source));
    const stats = fs.statSync(path);
    if (stats.isDirectory()) throw new Error(CAUSES.EISDIR);
    checkLimit("bytes", stats.size, file);
    // A pipe has no size to check beforehand.
    return stats.isFile()
      ? readWhole(path, stats.size)
      : await collect(fs.createReadStream(path), file);
  } catch (error) {
    const missing = path !== undefined && (error as { code?: string }).code === "ENOENT";
    throw fileFailure("read", file, error, missing ? nearFile(path) : "");
  }
}

/**
 * The text of a study, a model or a saved result, with plain line ends and without the Markdown
 * fence that it may have been copied with.
 *
 * @throws {InputError} If it cannot be read, or is in an old code page of another alphabet.
 */
export async function readDocument(source: FileSource): Promise<string> {
  const { text, guessed } = decodeGuessing(await readSource(source));
  const lines = text.split(/\r\n?|\n/);
  const row = guessed ? lines.findIndex((line) => looksGarbled(line.split("#")[0])) + 1 : 0;
  if (row === 0) return lines.join("\n").replace(/^(\s*)```\w*(\n[^]*\n)```\s*$/, "$1$2");
  const file = sourceName(source);
  throw new InputError(
    `Cannot read ${quotePath(file)} line ${row}: its encoding is not known; save it as UTF-8`,
    { file, row },
  );
}

/** What is at a path, if anything can be seen there. */
export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path);
  } catch {
    return undefined;
  }
}
