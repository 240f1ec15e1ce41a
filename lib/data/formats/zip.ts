/** Zip archives, as far as workbooks use them (PKWARE's APPNOTE, section 4.3). */
import { Buffer } from "node:buffer";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { checkLimit, LIMITS } from "../limits.ts";

const [END, ENTRY, LOCAL] = [0x06054b50, 0x02014b50, 0x04034b50];
const UNKNOWN = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
/** 1 January 1980, the first day that the format can state. */
const FIRST_DAY = 0x21;

/** One file of an archive. */
export interface ZipEntry {
  name: string;
  content: Buffer;
}

/** The same bytes, with the methods of a buffer. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function inflated(packed: Buffer, room: number, file: string): Buffer {
  try {
    return inflateRawSync(packed, { maxOutputLength: room + 1 });
  } catch (error) {
    const isOver = (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE";
    if (isOver) checkLimit("unpackedBytes", Infinity, file);
    throw error;
  }
}

/**
 * The files of an archive, unless it unpacks to more than the limit. The sizes that it declares are
 * checked first, which is instant, and then the true ones.
 *
 * @throws {Error} Of any other kind than `InputError`, if the archive is damaged.
 */
export function unzip(archive: Uint8Array, file: string): ZipEntry[] {
  const bytes = bufferOf(archive);
  const short = (at: number): number => bytes.readUInt16LE(at);
  const long = (at: number): number => bytes.readUInt32LE(at);
  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  const listed: (ZipEntry & { method: number })[] = [];
  let declared = 0;
  for (let at = long(end + 16); long(at) === ENTRY;) {
    if (long(at + 24) !== UNKNOWN) checkLimit("unpackedBytes", declared += long(at + 24), file);
    const local = long(at + 42);
    const start = local + 30 + short(local + 26) + short(local + 28);
    listed.push({
      name: bytes.toString("latin1", at + 46, at + 46 + short(at + 28)),
      method: short(at + 10),
      content: bytes.subarray(start, start + long(at + 20)),
    });
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
  let size = 0;
  return listed.map(({ name, method, content }) => {
    if (method === DEFLATED) content = inflated(content, LIMITS.unpackedBytes - size, file);
    checkLimit("unpackedBytes", size += content.length, file);
    return { name, content };
  });
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** `node:zlib` has this only from Node 20.15. */
function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Whole numbers, each in its own count of bytes. */
function fields(...values: [size: 2 | 4, value: number][]): Buffer {
  const bytes = Buffer.alloc(values.reduce((total, [size]) => total + size, 0));
  values.reduce((at, [size, value]) => bytes.writeUIntLE(value, at, size), 0);
  return bytes;
}

/** An archive of files in this order. Those that `compresses` rejects are stored as they are. */
export function zip(entries: readonly ZipEntry[], compresses: (name: string) => boolean): Buffer {
  const [parts, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const { name, content } of entries) {
    const method = compresses(name) ? DEFLATED : STORED;
    const packed = method === DEFLATED ? deflateRawSync(content) : content;
    const path = Buffer.from(name, "latin1");
    const header = Buffer.concat([
      fields([2, 20], [2, 0], [2, method], [2, 0], [2, FIRST_DAY], [4, crc32(content)]),
      fields([4, packed.length], [4, content.length], [2, path.length], [2, 0]),
    ]);
    parts.push(fields([4, LOCAL]), header, path, packed);
    directory.push(
      fields([4, ENTRY], [2, 20]),
      header,
      Buffer.alloc(10),
      fields([4, offset]),
      path,
    );
    offset += 4 + header.length + path.length + packed.length;
  }
  const list = Buffer.concat(directory);
  const count = entries.length;
  const end = fields([4, END], [4, 0], [2, count], [2, count], [4, list.length], [4, offset], [
    2,
    0,
  ]);
  return Buffer.concat([...parts, list, end]);
}
