import { inflateRawSync } from "node:zlib";
import { checkLimit, LIMITS } from "../limits.ts";

const [END, ENTRY] = [0x06054b50, 0x02014b50];
const UNKNOWN = 0xffffffff;

/**
 * Refuses a zip archive that unpacks to more than the limit. The sizes that it declares are checked
 * first, which is instant, and then the true ones.
 *
 * @throws {Error} Of any other kind than `InputError`, if the archive is damaged.
 */
export function checkUnpackedSize(bytes: Uint8Array, file: string): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const short = (at: number): number => view.getUint16(at, true);
  const long = (at: number): number => view.getUint32(at, true);
  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  const packed: Uint8Array[] = [];
  let declared = 0;
  for (let at = long(end + 16); long(at) === ENTRY;) {
    if (long(at + 24) !== UNKNOWN) checkLimit("unpackedBytes", declared += long(at + 24), file);
    const local = long(at + 42);
    const start = local + 30 + short(local + 26) + short(local + 28);
    if (short(at + 10) === 8) packed.push(bytes.subarray(start, start + long(at + 20)));
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
  let size = 0;
  for (const part of packed) {
    try {
      size += inflateRawSync(part, { maxOutputLength: LIMITS.unpackedBytes - size + 1 }).length;
    } catch (error) {
      if ((error as { code?: string }).code !== "ERR_BUFFER_TOO_LARGE") throw error;
      size = Infinity;
    }
    checkLimit("unpackedBytes", size, file);
  }
}
