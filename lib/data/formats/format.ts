/** What a reader of one kind of file provides. `list.ts` lists the readers. */
import type { TableSource } from "../place.ts";
import type { ReadOptions } from "../read_options.ts";
import type { SpectrumScan } from "../scans/scan.ts";
import type { Table } from "../table.ts";
import type { Row } from "../tables/cells.ts";
import type { Decoded } from "./text/decode_text.ts";

/** One grid of cells in a file: a sheet of a workbook, or the whole of a text. */
export interface Sheet {
  /** Its name. The only sheet of a format without sheets has none. */
  name?: string;
  hidden?: boolean;
  rows(): Row[];
  /** Its table, where the format says what each number is, so that none has to be looked for. */
  table?(source: TableSource): Table;
  /** Its spectra, where the format holds such. */
  scans?: SpectrumScan[];
  /** What stood between the cells of a text. */
  separator?: string;
  /** Whether the text's encoding had to be guessed. */
  encodingGuessed?: boolean;
}

/** A file's content. */
export interface FileContent {
  file: string;
  /** Its bytes. Asking for the text may give their memory back, so binary formats come first. */
  bytes: Uint8Array;
  /** The bytes as text, decoded once. */
  text(): Decoded;
}

/** A kind of data file. It is known by its content, whatever the file is called. */
export interface Format {
  /** The endings that such files usually have, without the dot. */
  extensions: string[];
  /** Whether its files can hold several sheets. */
  hasSheets?: boolean;
  /** Whether it is a layout of plain text, which is read as that if the user names a `range`. */
  isTextLayout?: boolean;
  recognises(content: FileContent): boolean;
  /** Splits the file into cells. A heavy library is loaded here, on first use. */
  read(content: FileContent, options: ReadOptions): Promise<Sheet[]>;
}
