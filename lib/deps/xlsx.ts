// SheetJS is slow to load, so this file is imported only when a workbook is read or written.
export {
  type CellObject,
  CFB,
  read,
  SSF,
  utils,
  type WorkSheet,
  write,
} from "npm:@e965/xlsx@0.20.3";
