/**
 * The register files of Agilent's UV-Visible ChemStation for the 8453 (`.KD`, `.SD`). The format is
 * not published. It is a stream of named items, little-endian with names in UTF-16, in which each
 * spectrum has its time, its readings and then its wavelengths. Each distance below is from the end
 * of a name, as found in files of version A.06, and what it leads to is checked.
 */
import { Buffer } from "node:buffer";
import type { Warning } from "../../../base/report.ts";
import { counted } from "../../../base/text.ts";
import { checkLimit } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import { evenAxis, type SpectrumScan } from "../../scans/scan.ts";
import { sheetOfScans } from "../../scans/table_of_scans.ts";
import type { FileContent, Sheet } from "../format.ts";
import { type Refuser, refuserFor } from "./lines.ts";

/** After the name of an array come a zero and this mark, and then its length. */
const ARRAY_MARK = "\0\uffff";
const TO_READINGS = 5;
const TO_FIRST_WAVELENGTH = 22;
const TO_VALUE = 6;
const DAY = 86_400;

/** Where each occurrence of a name ends. */
function endsOf(data: Buffer, name: string): number[] {
  const needle = Buffer.from(name, "utf16le"), ends: number[] = [];
  for (let at = data.indexOf(needle); at >= 0; at = data.indexOf(needle, at + needle.length)) {
    ends.push(at + needle.length);
  }
  return ends;
}

/** The value of the last item of a name before each of some places, and after the place before. */
function valuesBefore(data: Buffer, name: string, places: number[]): (number | undefined)[] {
  const ends = endsOf(data, name);
  let next = 0;
  return places.map((place) => {
    let last: number | undefined;
    while (ends[next] + TO_VALUE + 8 <= place) last = ends[next++];
    return last === undefined ? undefined : data.readDoubleLE(last + TO_VALUE);
  });
}

function scansIn(data: Buffer, file: string, refuse: Refuser): SpectrumScan[] {
  const places = endsOf(data, `(AU)${ARRAY_MARK}`), axes = endsOf(data, `(nm)${ARRAY_MARK}`);
  const [times, clocks] = ["RelTime", "TimeSince1970"].map((name) =>
    valuesBefore(data, name, places)
  );
  let [next, cells] = [0, 0];
  return places.map((place, i): SpectrumScan => {
    while (axes[next] < place) next++;
    const axis = axes[next], start = place + TO_READINGS;
    const damaged = (): Error => refuse(`spectrum ${i + 1} is cut short or damaged`);
    if (!(axis + TO_FIRST_WAVELENGTH + 16 <= (places[i + 1] ?? data.length))) throw damaged();
    const count = data.readUInt32LE(place);
    if (count !== data.readUInt32LE(axis) || start + 8 * count > axis) throw damaged();
    checkLimit("cells", cells += count, file);
    const [first, step] = [0, 8].map((at) => data.readDoubleLE(axis + TO_FIRST_WAVELENGTH + at));
    const last = first + (count - 1) * step;
    if (!(first >= 100 && step >= 0.01 && last <= 4000)) {
      throw refuse(`the wavelengths of spectrum ${i + 1} are in a form that is not supported`);
    }
    const [time, clock] = [times[i], clocks[i]];
    const day = new Date(1000 * (clock ?? NaN));
    return {
      x: evenAxis(first, last, count),
      xUnit: "nm",
      y: Array.from({ length: count }, (_, l) => data.readDoubleLE(start + 8 * l)),
      kind: "absorbance",
      elapsed: time === undefined ? undefined : { value: time, unit: "s" },
      stamp: Number.isNaN(day.getTime()) ? undefined : {
        seconds: clock! % DAY,
        date: [day.getUTCFullYear(), day.getUTCMonth() + 1, day.getUTCDate()],
      },
    };
  });
}

/** The cuvette of each spectrum, from the directory at the head of the file. */
function cuvettesOf(data: Buffer, count: number, refuse: Refuser): string[] {
  const numbers = endsOf(data, "SAMPLES_CELL_").map((at) =>
    /^\d*/.exec(data.toString("utf16le", at, at + 4))![0]
  );
  if (numbers.length === count) return numbers;
  if (new Set(numbers).size <= 1 && numbers.length <= count) return new Array(count).fill("1");
  throw refuse(`it lists ${numbers.length} spectra and holds ${count}, so it may be cut short`);
}

/** A run that was started again leaves its first spectra in the file. Keeps the longest attempt. */
function longestAttempt(scans: SpectrumScan[]): { kept: SpectrumScan[]; warnings: Warning[] } {
  const attempts: SpectrumScan[][] = [];
  scans.forEach((scan, i) => {
    const restarts = i === 0 || scan.elapsed?.value! < scans[i - 1].elapsed?.value!;
    if (restarts) attempts.push([]);
    attempts.at(-1)!.push(scan);
  });
  const kept = attempts.reduce((a, b) => b.length >= a.length ? b : a);
  const message = `The times start again within the file. Its longest run was read, and ` +
    `${counted(scans.length - kept.length, "other spectrum", "other spectra")} left out.`;
  return { kept, warnings: attempts.length > 1 ? [{ code: "scans-left-out", message }] : [] };
}

/** A sheet for each cuvette. @throws {InputError} If the file is cut short or has no absorbance. */
export function readAgilent({ bytes, file }: FileContent, options: ReadOptions): Sheet[] {
  const refuse = refuserFor(file, "an Agilent 8453 file");
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const scans = scansIn(data, file, refuse);
  if (scans.length === 0) throw refuse("it holds no spectra of absorbance; export it as CSV");
  const cuvettes = cuvettesOf(data, scans.length, refuse);
  return [...new Set(cuvettes)].map((cuvette) => {
    const { kept, warnings } = longestAttempt(scans.filter((_, i) => cuvettes[i] === cuvette));
    return { ...sheetOfScans(kept, options, warnings), name: `Cell ${cuvette}` };
  });
}
