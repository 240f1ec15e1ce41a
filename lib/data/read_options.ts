import { offered } from "../base/offer.ts";
import { z } from "../deps/zod.ts";
import { splitQuantity } from "../expr/quantity.ts";
import { isEncoding } from "./formats/text/decode_text.ts";
import { isTimeUnit } from "./tables/header.ts";

/** Overrides for what {@link readTable} otherwise works out from the file. */
export interface ReadOptions {
  /** A workbook's sheet, by name or by number from 1. Default: the first that holds a table. */
  sheet?: string | number;
  /** Whether the table has a header, or the number of the line that holds it. */
  header?: boolean | number;
  /** `"long"` has `time label value` on each line; `"transposed"` has time along a row. */
  layout?: "wide" | "long" | "transposed";
  /** The cells to read, as a spreadsheet names them: `"C5:E20"`, `"C:E"` or `"5:20"`. */
  range?: string;
  /** What stands between cells: one character, `"tab"`, or `"space"` for any run of blanks. */
  separator?: string;
  /** The decimal mark. The other of the two then groups thousands. */
  decimal?: "." | ",";
  /** The text's encoding, such as `"windows-1251"` or `"shift_jis"`. */
  encoding?: string;
  /** How to read `12:30`. With `"time-of-day"`, time counts from the first row. */
  clock?: "h:mm" | "m:ss" | "time-of-day";
  /** How to read `01/02/2024`. */
  dates?: "day-first" | "month-first";
  /** More spellings of a missing value, such as `"<LOD"` or `"-999"`. */
  missing?: string | string[];
  /** The time between the spectra of a series, such as `"30 s"`, in the place of any recorded. */
  interval?: number | string;
  /** Where the times of a folder of spectra are. Default: names that state a time, else headers. */
  timesFrom?: "names" | "headers";
}

/** A block of cells. Lines count from 1 and columns from 0; both ends are included. */
export interface CellRange {
  firstLine: number;
  lastLine: number;
  firstColumn: number;
  lastColumn: number;
}

/** The block that a text such as `"C5:E20"` names, if it names one. */
export function parseRange(text: string): CellRange | undefined {
  const match = /^([A-Z]{0,3})(\d*):([A-Z]{0,3})(\d*)$/.exec(
    text.replace(/[$\s]/g, "").toUpperCase(),
  );
  if (!match) return undefined;
  const column = (letters: string): number =>
    [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
  const range = {
    firstLine: Number(match[2] || 1),
    lastLine: Number(match[4] || Infinity),
    firstColumn: column(match[1] || "A"),
    lastColumn: match[3] ? column(match[3]) : Infinity,
  };
  const ordered = range.firstLine <= range.lastLine && range.firstColumn <= range.lastColumn;
  return ordered ? range : undefined;
}

function isDuration(given: number | string): boolean {
  try {
    const { value, unit } = splitQuantity(String(given));
    return value > 0 && (unit === "" || isTimeUnit(unit));
  } catch {
    return false;
  }
}

/** The schema of {@link ReadOptions}, for the API, the study file and the flags. */
export const readOptionsSchema = z.strictObject({
  sheet: offered(z.union([z.string(), z.int().min(1)]).optional(), {
    help: "a workbook's sheet, by name or number",
  }),
  header: offered(z.union([z.boolean(), z.int().min(1)]).optional(), {
    help: "true, false, or the line that holds the column names",
  }),
  layout: offered(z.enum(["wide", "long", "transposed"]).optional(), {
    help: "long has time, label and value on each line, and transposed has time along a row",
  }),
  range: offered(
    z.string().refine(parseRange, 'must name cells as in "C5:E20", "C:E" or "5:20"').optional(),
    { help: "the cells to read, such as C5:E20, C:E or 5:20" },
  ),
  separator: offered(
    z.string()
      .regex(/^(tab|space|\\t|[^\p{L}\d".\r\n+-])$/u, 'must be one character, "tab" or "space"')
      .optional(),
    { help: "what stands between cells: a character, tab or space" },
  ),
  decimal: offered(z.enum([".", ","]).optional(), { help: "the decimal mark" }),
  encoding: offered(
    z.string().refine(isEncoding, 'must name an encoding, such as "windows-1251"')
      .optional(),
    { help: "the text's encoding, such as windows-1251" },
  ),
  clock: offered(z.enum(["h:mm", "m:ss", "time-of-day"]).optional(), { help: "how to read 12:30" }),
  dates: offered(z.enum(["day-first", "month-first"]).optional(), {
    help: "how to read 01/02/2024",
  }),
  missing: offered(z.union([z.string(), z.array(z.string())]).optional(), {
    help: "another spelling of a missing value",
    repeated: true,
  }),
  interval: offered(
    z.union([z.number(), z.string()]).refine(isDuration, 'must be a time above 0, such as "30 s"')
      .optional(),
    { help: "the time between spectra whose files give no times, such as 30s", value: "time" },
  ),
  timesFrom: offered(z.enum(["names", "headers"]).optional(), {
    help: "where the times of a folder of spectra are",
  }),
});
