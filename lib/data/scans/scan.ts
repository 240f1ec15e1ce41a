/** One spectrum as an instrument recorded it, before it has a place in a table. */

/** What a spectrum's readings are, as far as its file says. */
export type ReadingKind = "absorbance" | "transmittance" | "percent transmittance" | "reflectance";

/** One spectrum. */
export interface SpectrumScan {
  /** What messages call it. */
  name?: string;
  /** Its wavelengths, in the file's order, and their unit; empty if the file states none. */
  x: number[];
  xUnit: string;
  /** Its readings. A gap is NaN. */
  y: number[];
  kind?: ReadingKind;
  /** Its time within the run, where the file states one. */
  elapsed?: { value: number; unit: string };
  /** When it was recorded, as the file writes it. */
  stamp?: Stamp;
}

/** The order of the three numbers of a date. */
export type DateOrder = "year-first" | "month-first" | "day-first";

/** A time of day, perhaps with a date. */
export interface Stamp {
  /** Since midnight. */
  seconds: number;
  /** The date's three numbers, in the order that they are written. */
  date?: number[];
  /** The order that the file's format prescribes or suggests. */
  order?: DateOrder;
}

/** The kind of reading that a label such as `Abs`, `%T` or `TRANSMITTANCE` names. */
export function readingKindOf(label: string): ReadingKind | undefined {
  const text = label.trim().toLowerCase();
  if (/^(?:%\s?t|t\s?[([]?%[)\]]?)$|transmi.*%|%.*transmi/.test(text)) {
    return "percent transmittance";
  }
  if (/^transmi/.test(text)) return "transmittance";
  if (/^(?:%\s?r$|r\s?%$|reflect)/.test(text)) return "reflectance";
  return /^(?:a$|abs|od$|au$|optical density)/.test(text) ? "absorbance" : undefined;
}

/** The unit of wavelength that a label such as `Wavelength (nm)` or `1/CM` names; empty if none. */
export function axisUnitOf(label: string): string {
  if (/cm\s?\^?(?:-1|⁻¹)|1\/cm|wavenumber/i.test(label)) return "cm-1";
  if (/nanomet|(?<![a-z])nm(?![a-z])/i.test(label)) return "nm";
  if (/micromet|micron|(?<![a-z])[µμu]m(?![a-z])/i.test(label)) return "µm";
  return /(?<![a-z])(?:ppm|eV)(?![a-z])/i.exec(label)?.[0].toLowerCase().replace("v", "V") ?? "";
}

/** So many evenly spaced wavelengths, without the rounding errors that would clutter a header. */
export function evenAxis(first: number, last: number, count: number): number[] {
  const step = count > 1 ? (last - first) / (count - 1) : 0;
  return Array.from({ length: count }, (_, l) => Number((first + l * step).toPrecision(12)));
}
