/** Bytes to text, in the encodings that spreadsheets and instruments write. */
import { isUtf8 } from "node:buffer";

/** The encoding that a byte-order mark or a pattern of zero bytes gives away. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return "utf-32be";
  const size = Math.min(bytes.length, 1024);
  const zeros = [0, 0];
  for (let i = 0; i < size; i++) if (bytes[i] === 0) zeros[i % 2]++;
  if (zeros[1] > size / 4 && zeros[0] < size / 16) return "utf-16le";
  return zeros[0] > size / 4 && zeros[1] < size / 16 ? "utf-16be" : undefined;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let i = 4; i + 4 <= bytes.length; i += 4) {
    text += String.fromCodePoint(Math.min(view.getUint32(i, littleEndian), 0x10ffff));
  }
  return text;
}

/** What Windows-1252 has for the bytes 0x80 to 0x9F. Five of them stay control characters. */
const WINDOWS_SIGNS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Decodes as the Encoding Standard says. Some versions of Node take Windows-1252 for Latin-1. */
function decode(bytes: Uint8Array, encoding?: string): string {
  const decoder = new TextDecoder(encoding);
  const text = decoder.decode(bytes);
  if (decoder.encoding !== "windows-1252") return text;
  return text.replace(/[\x80-\x9f]/g, (sign) => WINDOWS_SIGNS[sign.charCodeAt(0) - 0x80]);
}

/** Whether `TextDecoder` knows an encoding by this name. */
export function isEncoding(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

/** UTF-8 into which another program wrote a few bytes of Windows-1252, if the text is that. */
function decodeMixed(bytes: Uint8Array): string | undefined {
  const utf8 = new TextDecoder();
  const parts: string[] = [];
  let [from, lead] = [0, 0];
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] < 0x80) continue;
    let end = i;
    while (bytes[end] >= 0x80) end++;
    const run = bytes.subarray(i, end), valid = isUtf8(run);
    lead += valid ? 1 : -1;
    if (!valid) {
      parts.push(utf8.decode(bytes.subarray(from, i)), decode(run, "windows-1252"));
      from = end;
    }
    i = end;
  }
  return lead > 0 ? parts.join("") + utf8.decode(bytes.subarray(from)) : undefined;
}

/** A text, and whether its encoding was only the most likely of the old code pages. */
export interface Decoded {
  text: string;
  guessed: boolean;
}

/** The text of some bytes, in the encoding that is given or else that they seem to have. */
export function decodeGuessing(
  bytes: Uint8Array,
  encoding = wideEncoding(bytes),
): Decoded {
  if (encoding?.startsWith("utf-32")) {
    return { text: decodeUtf32(bytes, encoding.endsWith("le")), guessed: false };
  }
  const text = decode(bytes, encoding);
  // A byte that is not UTF-8 leaves a mark in the text, which is quicker to look for.
  if (encoding || !text.includes("\ufffd") || isUtf8(bytes)) return { text, guessed: false };
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const rest = marked ? bytes.subarray(3) : bytes;
  const mixed = decodeMixed(rest);
  return { text: mixed ?? decode(rest, "windows-1252"), guessed: !mixed };
}

/** Whether a text that was guessed to be Windows-1252 is more likely in another alphabet. */
export function looksGarbled(text: string): boolean {
  // Western words have an accent here and there; another alphabet comes out as nothing else.
  return /[\x80-\uffff]{3}/.test(text);
}
