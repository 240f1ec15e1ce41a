import { InputError } from "../base/errors.ts";
import { quotePath } from "./place.ts";

/** The most that is read. Real files are far smaller; beyond these, memory runs out first. */
export const LIMITS = {
  /** The size of a file. */
  bytes: 200e6,
  /** The size of a workbook's contents once unpacked. */
  unpackedBytes: 400e6,
  /** Rows times columns, empty cells included. */
  cells: 20e6,
  /** The cells that a workbook only declares, as repeats of others or as merged with them. */
  repeatedCells: 1e6,
  /** The lines of a text, which each cost more than a cell. */
  lines: 5e6,
};

/** Refuses a file whose `size` is past one of the {@link LIMITS}. */
export function checkLimit(limit: keyof typeof LIMITS, size: number, file: string): void {
  if (size <= LIMITS[limit]) return;
  const unit = {
    bytes: "MB",
    unpackedBytes: "MB when unpacked",
    cells: "million cells",
    repeatedCells: "million repeated or merged cells",
    lines: "million lines",
  }[limit];
  throw new InputError(
    `Cannot read ${quotePath(file)}: it is over the limit of ${LIMITS[limit] / 1e6} ${unit}; ` +
      "save the part that you need as a file of its own",
    { file },
  );
}
