export { type ReadOptions, readTable } from "./read_table.ts";
export type { Table, TableInput } from "./table.ts";
export { type WriteOptions, writeTable } from "./write_table.ts";
