/** The kinds of data file that can be read. The first that recognises a file reads it. */
import type { Format } from "./format.ts";
import {
  isAgilent,
  isCary,
  isGlotaran,
  isJcamp,
  isProData,
  isSpc,
} from "./instruments/signatures.ts";
import type { Decoded } from "./text/decode_text.ts";
import { splitText } from "./text/split_text.ts";

/** Whether the content is that of a workbook, whatever the file is called. */
function isWorkbook(bytes: Uint8Array): boolean {
  const start = String.fromCharCode(...bytes.subarray(0, 1024));
  return start.startsWith("PK\x03\x04") || start.startsWith("\xd0\xcf\x11\xe0") ||
    /<\?xml[^]*(?:office:spreadsheet|Excel\.Sheet|<office:document)/.test(start);
}

/** Whether the start of a decoded file looks like text. */
function isText({ text }: Decoded): boolean {
  const start = text.slice(0, 4096);
  // deno-lint-ignore no-control-regex
  const controls = start.replace(/\0+$/, "").match(/[\0-\x08\x0e-\x19]/g)?.length ?? 0;
  return controls <= start.length / 50 && !start.startsWith("%PDF");
}

/** Whether a text is a web page with a table. Some instruments save one under the name `.xls`. */
function isPage({ text }: Decoded): boolean {
  return /^\s*</.test(text.slice(0, 4096)) && /<t[dh][\s>]/i.test(text);
}

/** The formats, in the order that they are tried. */
export const FORMATS: Format[] = [{
  extensions: ["xlsx", "xls", "ods"],
  hasSheets: true,
  recognises: ({ bytes }) => isWorkbook(bytes),
  read: async ({ bytes, file }) => (await import("./workbook.ts")).splitWorkbook(bytes, file),
}, {
  extensions: ["kd", "sd"],
  hasSheets: true,
  recognises: isAgilent,
  read: async (...given) => (await import("./instruments/agilent.ts")).readAgilent(...given),
}, {
  extensions: ["spc"],
  recognises: isSpc,
  read: async (...given) => (await import("./instruments/spc.ts")).readSpc(...given),
}, {
  extensions: ["jdx", "dx", "jcm"],
  isTextLayout: true,
  recognises: isJcamp,
  read: async (...given) => (await import("./instruments/jcamp.ts")).readJcamp(...given),
}, {
  extensions: ["ascii"],
  isTextLayout: true,
  recognises: isGlotaran,
  read: async (...given) => (await import("./instruments/glotaran.ts")).readGlotaran(...given),
}, {
  extensions: ["csv"],
  hasSheets: true,
  isTextLayout: true,
  recognises: isProData,
  read: async (...given) => (await import("./instruments/pro_data.ts")).readProData(...given),
}, {
  extensions: ["csv"],
  isTextLayout: true,
  recognises: isCary,
  read: async (...given) => (await import("./instruments/cary.ts")).readCary(...given),
}, {
  extensions: ["html", "htm"],
  recognises: ({ text }) => isText(text()) && isPage(text()),
  async read({ text, file }) {
    const rows = (await import("./html.ts")).splitHtml(text().text, file);
    return [{ rows: () => rows, encodingGuessed: text().guessed }];
  },
}, {
  extensions: ["csv", "tsv", "txt", "dat"],
  recognises: ({ text }) => isText(text()),
  read({ text, file }, options) {
    const { rows, separator } = splitText(text().text, options, file);
    return Promise.resolve([{ rows: () => rows, separator, encodingGuessed: text().guessed }]);
  },
}];

/** Whether a path ends as data files do. */
export function hasDataExtension(path: string): boolean {
  const name = path.toLowerCase();
  return FORMATS.some(({ extensions }) => extensions.some((ending) => name.endsWith(`.${ending}`)));
}
