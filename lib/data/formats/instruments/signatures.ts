/** How the files of instruments are known. Their readers load only when one is met. */
import type { FileContent } from "../format.ts";

/** The line of a Cary export that heads at least two pairs of columns. */
export const CARY_HEADER =
  /^[ "]*Wave(?:length|number)[^,;\t\r\n]{0,20}(?<separator>[,;\t])[^,;\t\r\n]{1,40}\k<separator>[ "]*Wave(?:length|number)/im;

const headOf = ({ text }: FileContent, size = 4096): string => text().text.slice(0, size);

/** Whether a file starts with a title and has another of the format's records. */
export function isJcamp(content: FileContent): boolean {
  const head = headOf(content);
  return /^\s*(?:\$\$.*\s+){0,20}## ?(?:TITLE|JCAMP.?DX) ?=/i.test(head) &&
    /^ *## ?(?:JCAMP.?DX|DATA.?TYPE|XUNITS|XYDATA) *=/im.test(head);
}

/** Whether one of the first lines names a layout of Glotaran. */
export function isGlotaran(content: FileContent): boolean {
  return /^[ \t"]*(?:(?:time|wavelength)[ \t]+explicit|flim[ \t]+image)[ \t",;]*$/im.test(
    headOf(content),
  );
}

/** Whether one of the first lines heads pairs of wavelengths and readings. */
export function isCary(content: FileContent): boolean {
  const lines = headOf(content, 1 << 18).split(/\r\n?|\n/, 6);
  return lines.some((line) => CARY_HEADER.test(line));
}

/** Whether the file says that it is from Pro-Data. */
export function isProData(content: FileContent): boolean {
  return /^[\s"]*ProDataCSV/m.test(headOf(content, 100));
}

/** Whether the second byte is a version of SPC, and the header is binary but not UTF-16. */
export function isSpc({ bytes }: FileContent): boolean {
  if (bytes.length < 32 || bytes[1] < 0x4b || bytes[1] > 0x4d) return false;
  const isWideText = bytes[0] === 0 && bytes[2] === 0 && bytes[4] === 0 && bytes[5] >= 0x20 &&
    bytes[6] === 0 && bytes[7] >= 0x20;
  // "PK" starts a workbook, which the list tries first.
  return !isWideText && bytes.subarray(2, 32).includes(0);
}

/** Whether the file is a register file of ChemStation. */
export function isAgilent({ bytes }: FileContent): boolean {
  return String.fromCharCode(...bytes.subarray(0, 32)).includes("\rREGISTER FILE\0");
}
