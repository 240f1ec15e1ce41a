/**
 * Galactic's SPC, as its header file SPC.H lays it out: a main header, perhaps a list of x, and for
 * each spectrum a header of 32 bytes and its readings. All three versions are read.
 */
import { checkLimit } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import { evenAxis, type ReadingKind, type SpectrumScan, type Stamp } from "../../scans/scan.ts";
import { sheetOfScans } from "../../scans/table_of_scans.ts";
import type { FileContent, Sheet } from "../format.ts";
import { type Refuser, refuserFor } from "./lines.ts";

/** The bits of the first byte. */
const FLAGS = { short: 1, multiple: 4, randomZ: 8, orderedZ: 16, ownX: 64, listedX: 128 };
const VERSIONS = { littleEndian: 0x4b, bigEndian: 0x4c, old: 0x4d };
const SUBHEADER = 32;
/** The exponent that marks readings as floats. */
const FLOATS = -128;

const AXIS_UNITS: Record<number, string> = {
  1: "cm-1",
  2: "µm",
  3: "nm",
  10: "ppm",
  13: "cm-1",
  14: "eV",
};
const TIME_UNITS: Record<number, string> = {
  4: "s",
  5: "min",
  11: "d",
  23: "ms",
  24: "µs",
  25: "ns",
  30: "h",
};
const KINDS: Record<number, ReadingKind> = {
  2: "absorbance",
  128: "transmittance",
  129: "reflectance",
};
/** The codes of z that say nothing: arbitrary, and a label of the user's. */
const UNSTATED = [0, 15];

/** What the main header says, in any version. */
interface SpcHeader {
  /** Where the header ends. */
  size: number;
  exponent: number;
  points: number;
  first: number;
  last: number;
  /** The number of spectra. The old version does not state it. */
  count?: number;
  codes: { x: number; y: number; z: number };
  zStep: number;
  planes: number;
  stamp?: Stamp;
}

function newHeader(view: DataView, little: boolean): SpcHeader {
  const date = view.getUint32(32, little);
  return {
    size: 512,
    exponent: view.getInt8(3),
    points: view.getUint32(4, little),
    first: view.getFloat64(8, little),
    last: view.getFloat64(16, little),
    count: view.getUint32(24, little),
    codes: { x: view.getUint8(28), y: view.getUint8(29), z: view.getUint8(30) },
    zStep: view.getFloat32(312, little),
    planes: view.getUint32(316, little),
    stamp: date === 0 ? undefined : {
      date: [date >>> 20, date >>> 16 & 15, date >>> 11 & 31],
      seconds: 3600 * (date >>> 6 & 31) + 60 * (date & 63),
    },
  };
}

function oldHeader(view: DataView): SpcHeader {
  return {
    size: 224,
    exponent: view.getInt16(2, true),
    points: view.getFloat32(4, true),
    first: view.getFloat32(8, true),
    last: view.getFloat32(12, true),
    codes: { x: view.getUint8(16), y: view.getUint8(17), z: view.getUint16(18, true) >>> 12 },
    zStep: 0,
    planes: 0,
  };
}

/** Reads the parts of a file in turn. Nothing is allocated before its bytes are known to be there. */
class SpcReader {
  readonly view: DataView;
  readonly little: boolean;
  readonly isOld: boolean;
  at = 0;

  constructor(readonly bytes: Uint8Array, readonly refuse: Refuser) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.little = bytes[1] !== VERSIONS.bigEndian;
    this.isOld = bytes[1] === VERSIONS.old;
  }

  has(flag: keyof typeof FLAGS): boolean {
    return (this.bytes[0] & FLAGS[flag]) !== 0;
  }

  /** Passes so many bytes, and returns where they start. */
  take(size: number): number {
    if (this.at + size <= this.bytes.length) return (this.at += size) - size;
    throw this.refuse(`it is cut short at ${this.bytes.length} bytes, or its header is damaged`);
  }

  /** A float as the decimal that it was most likely made from. */
  floatAt(at: number): number {
    const value = this.view.getFloat32(at, this.little), short = Number(value.toPrecision(7));
    return Math.fround(short) === value ? short : value;
  }

  axis(count: number): number[] {
    const start = this.take(4 * count);
    return Array.from({ length: count }, (_, l) => this.floatAt(start + 4 * l));
  }

  readings(count: number, exponent: number): number[] {
    const { view, little } = this, size = this.has("short") && exponent !== FLOATS ? 2 : 4;
    const start = this.take(size * count), scale = 2 ** (exponent - 8 * size);
    return Array.from({ length: count }, (_, l) => {
      const at = start + size * l;
      if (exponent === FLOATS) return view.getFloat32(at, little);
      if (size === 2) return scale * view.getInt16(at, little);
      // The old version has the high word first.
      if (this.isOld) {
        return scale * (65536 * view.getInt16(at, true) + view.getUint16(at + 2, true));
      }
      return scale * view.getInt32(at, little);
    });
  }
}

function checkHeader({ points, planes, codes }: SpcHeader, reader: SpcReader): void {
  const { refuse } = reader;
  if (!reader.has("ownX") && !(Number.isInteger(points) && points > 0)) {
    throw refuse(`its header states ${points} points`);
  }
  if (planes > 1) throw refuse("it is a map with several planes, which is not supported");
  if (TIME_UNITS[codes.x]) {
    throw refuse("it holds a trace in time and no spectrum; export that as text");
  }
}

function countOf({ count, points, size }: SpcHeader, reader: SpcReader): number {
  if (!reader.has("multiple")) return 1;
  const each = SUBHEADER + points * (reader.has("short") ? 2 : 4);
  return count ?? Math.ceil((reader.bytes.length - size) / each);
}

/** @throws {InputError} If the file is cut short, or its spectra are not a series in time. */
export function readSpc({ bytes, file }: FileContent, options: ReadOptions): Sheet[] {
  const refuse = refuserFor(file, "Galactic SPC"), reader = new SpcReader(bytes, refuse);
  reader.take(reader.isOld ? 224 : 512);
  const header = reader.isOld ? oldHeader(reader.view) : newHeader(reader.view, reader.little);
  checkHeader(header, reader);
  const { points, codes } = header, count = countOf(header, reader), hasOwnX = reader.has("ownX");
  const unit = TIME_UNITS[codes.z] ?? "";
  if (count > 1 && !unit && !UNSTATED.includes(codes.z) && options.interval === undefined) {
    throw refuse(`its spectra are a series in something other than time (unit code ${codes.z})`);
  }
  let x = reader.has("listedX") && !hasOwnX ? reader.axis(points) : undefined;
  const isEven = !reader.has("randomZ") && !reader.has("orderedZ"), scans: SpectrumScan[] = [];
  const firstAt = reader.at;
  for (let i = 0, cells = 0; i < count; i++) {
    const at = reader.take(SUBHEADER);
    const length = hasOwnX ? reader.view.getUint32(at + 16, reader.little) : points;
    checkLimit("cells", cells += Math.min(length, bytes.length), file);
    if (hasOwnX) x = reader.axis(length);
    const usesOwn = reader.has("multiple") && header.exponent !== FLOATS;
    const y = reader.readings(length, usesOwn ? reader.view.getInt8(at + 1) : header.exponent);
    x ??= evenAxis(header.first, header.last, points);
    // Evenly spaced spectra have their z from the first one's header. The others' may be stale.
    const start = reader.floatAt(firstAt + 4);
    const step = header.zStep ? reader.floatAt(312) : reader.floatAt(firstAt + 8) - start;
    const z = isEven ? Number((start + i * step).toPrecision(12)) : reader.floatAt(at + 4);
    scans.push({
      x,
      xUnit: AXIS_UNITS[codes.x] ?? "",
      y,
      kind: KINDS[codes.y],
      elapsed: count > 1 || unit ? { value: z, unit } : undefined,
      stamp: count === 1 ? header.stamp : undefined,
    });
  }
  const message = "The file gives its spectra's positions no unit. They were taken as times, but " +
    'may only count the spectra; if so, set "interval".';
  const isDoubtful = count > 1 && !unit && options.interval === undefined;
  return [sheetOfScans(scans, options, isDoubtful ? [{ code: "times-unstated", message }] : [])];
}
