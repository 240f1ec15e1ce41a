/** One small series of spectra, as each instrument would save it. */
import { Buffer } from "node:buffer";

export const MINUTES = [0, 0.5, 1.5];
export const WAVELENGTHS = [400, 410, 420, 430];
/** Sixteenths, which every format stores exactly. */
export const READINGS = [[16, 8, 8, -1], [12, 9, 6, 3], [4, 10, 5, 7]].map((row) =>
  row.map((value) => value / 16)
);
const CLOCKS = ["23:59:00", "23:59:30", "00:00:30"];

export const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(text);

/** One block of JCAMP-DX with this table, for readings from 400 nm in steps of 10. */
export function jcampBlock(table: string, count: number, more = ""): string {
  return `##TITLE= scan\n##JCAMP-DX= 4.24 $$ a remark\n##XUNITS= NANOMETERS\n##FIRSTX= 400\n` +
    `##LASTX= ${
      390 + 10 * count
    }\n##N_POINTS= ${count}\n${more}##XYDATA= (X++(Y..Y))\n${table}\n##END=\n`;
}

function jcampLink(): string {
  const blocks = READINGS.map((row, i) =>
    jcampBlock(
      `400 ${row.map((value) => 16 * value).join(" ")}`,
      4,
      `##YFACTOR= 0.0625\n##YUNITS= A\n##DATE= 24/03/${i < 2 ? 11 : 12}\n##TIME= ${CLOCKS[i]}\n`,
    )
  );
  return `##TITLE= run\n##DATA TYPE= LINK\n##BLOCKS= 3\n${blocks.join("")}##END=\n`;
}

function jcampPages(): string {
  const pages = READINGS.map((row, i) =>
    `##PAGE= T=${MINUTES[i]}\n##DATA TABLE= (X++(Y..Y)), XYDATA\n40 ${
      row.map((y) => 16 * y).join(" ")
    }\n`
  );
  return "##TITLE= run\n##JCAMP-DX= 5.01\n##NTUPLES= UV/VIS SPECTRUM\n##SYMBOL= X, Y, T\n" +
    "##VAR_DIM= 4, 4, 3\n##UNITS= NANOMETERS, ABSORBANCE, MINUTES\n##FIRST= 400, 1, 0\n" +
    `##LAST= 430, 1, 1.5\n##FACTOR= 10, 0.0625, 1\n${
      pages.join("")
    }##END NTUPLES= UV/VIS\n##END=\n`;
}

const byWavelength = (separator: string): string =>
  WAVELENGTHS.map((at, l) => [at, ...READINGS.map((row) => row[l])].join(separator)).join("\n");
const byTime = (separator: string, factor = 1): string =>
  READINGS.map((row, i) => [factor * MINUTES[i], ...row].join(separator)).join("\n");

/** A Cary export whose scans are a little off the nominal wavelengths, after a baseline. */
export function cary(label = "Abs", stored = (value: number): number => value): string {
  const names = ["Baseline 100%T", "run_1", "run_2", "run_3"], rows = [[1, 1, 1, 1], ...READINGS];
  const table = WAVELENGTHS.map((at, l) =>
    rows.map((row, i) => `${at + (i < 2 ? 0 : 0.05)},${stored(row[l])},`).join("")
  );
  const times = [
    "11/2024 11:50:00 PM",
    "11/2024 11:59:00 PM",
    "11/2024 11:59:30 PM",
    "12/2024 12:00:30 AM",
  ];
  const logs = names.map((name, i) => `${name},\n${name}\nCollection Time: 3/${times[i]}\n`);
  return [`${names.join(",,")},,`, `Wavelength (nm),${label},`.repeat(4), ...table, "", ...logs]
    .join("\r\n");
}

/** A Pro-Data export with these blocks. */
export function proData(blocks: string): string {
  return `ProDataCSV\n\nAvailable Dimensions:,2\n\nData:\n\n${blocks}\n\nHistory: \nUser : 1\n`;
}

/** An SPC file with z in minutes, in one of its forms. */
export function spc(
  form: "floats" | "integers" | "short" | "listed" | "own" | "big" | "old",
): Uint8Array {
  const isOld = form === "old", little = form !== "big", view = new DataView(new ArrayBuffer(1024));
  const flags = { short: 1, listed: 128, own: 192 }[form as string] ?? 0;
  let at = isOld ? 224 : 512;
  const floats = (values: number[]): void =>
    values.forEach((v) => view.setFloat32((at += 4) - 4, v, little));
  view.setUint8(0, flags | 4 | 16);
  view.setUint8(1, isOld ? 0x4d : little ? 0x4b : 0x4c);
  if (isOld) {
    [4, 400, 430].forEach((value, n) => view.setFloat32(4 + 4 * n, value, true));
    [3, 2, 0, 5 << 4].forEach((code, n) => view.setUint8(16 + n, code));
  } else {
    view.setUint32(4, form === "own" ? 0 : 4, little);
    if (flags < 128) [400, 430].forEach((value, n) => view.setFloat64(8 + 8 * n, value, little));
    view.setUint32(24, 3, little);
    [3, 2, 5].forEach((code, n) => view.setUint8(28 + n, code));
  }
  if (form === "listed") floats(WAVELENGTHS);
  READINGS.forEach((row, i) => {
    const exponent = 2 + i, isWhole = ["integers", "short", "old"].includes(form);
    view.setInt8(at + 1, isWhole ? exponent : -128);
    view.setFloat32(at + 4, MINUTES[i], little);
    view.setUint32(at + 16, 4, little);
    at += 32;
    if (form === "own") floats(WAVELENGTHS);
    if (!isWhole) return floats(row);
    for (const value of row) {
      if (form === "integers") view.setInt32(at, value * 2 ** (32 - exponent), true);
      else view.setInt16(at, value * 2 ** (16 - exponent), true);
      at += form === "short" ? 2 : 4;
    }
  });
  return new Uint8Array(view.buffer, 0, at);
}

/** A ChemStation file in which each cuvette reads 1 more than the one before. */
export function agilent(cuvettes = 1): Uint8Array {
  const name = (text: string): Buffer => Buffer.from(text, "utf16le");
  const doubles = (values: number[]): Buffer => Buffer.from(new Float64Array(values).buffer);
  const length = (size: number): Buffer => Buffer.from([4, ...new Array(size - 1).fill(0)]);
  const cells = Array.from({ length: cuvettes }, (_, c) => c);
  return Buffer.concat([
    Buffer.from("\x0232\0\rREGISTER FILE\0"),
    ...READINGS.flatMap(() => cells.map((c) => name(`SAMPLES_CELL_${c + 1}\0`))),
    ...READINGS.flatMap((row, i) =>
      cells.flatMap((c) => [
        ...[name("RelTime"), Buffer.alloc(6), doubles([60 * MINUTES[i]])],
        ...[name("Absorbance (AU)\0\uffff"), length(5), doubles(row.map((value) => value + c))],
        ...[name("Wavelength (nm)\0\uffff"), length(22), doubles([400, 10])],
      ])
    ),
  ]);
}

/** Each file, with the header that its times get and what a minute is in their unit. */
export const SAMPLES: Record<string, [bytes: Uint8Array, header: string, minute: number]> = {
  "JCAMP-DX blocks": [bytesOf(jcampLink()), "time (min)", 1],
  "JCAMP-DX pages": [bytesOf(jcampPages()), "time (minutes)", 1],
  "Glotaran by time": [
    bytesOf(`a\n\nTime explicit\nintervalnr 3\n\t${MINUTES.join("\t")}\n${byWavelength("\t")}\n`),
    "time",
    1,
  ],
  "Glotaran by wavelength": [
    bytesOf(`a\nb\nWavelength explicit\nIntervalnr 4\n${WAVELENGTHS.join("  ")}\n${byTime(" ")}`),
    "time",
    1,
  ],
  "Cary": [bytesOf(cary()), "time (min)", 1],
  "Pro-Data by time": [
    bytesOf(proData(
      `Count\nTime,Wavelength\n,400\n0,7\n\nAbsorbance\nTime,Wavelength\n,${WAVELENGTHS},\n${
        byTime(",", 60)
      }`,
    )),
    "time (s)",
    60,
  ],
  "Pro-Data by wavelength": [
    bytesOf(proData(`Absorbance\nWavelength,Time\n,0,30,90\n${byWavelength(",")}`)),
    "time (s)",
    60,
  ],
  "Agilent": [agilent(), "time (s)", 60],
  ...Object.fromEntries(
    (["floats", "integers", "short", "listed", "own", "big", "old"] as const)
      .map((form) => [`SPC ${form}`, [spc(form), "time (min)", 1]]),
  ),
};
