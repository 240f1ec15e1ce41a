export { type ReadOptions, readTable } from "./read_table.ts";
export type { Table, TableInput } from "./table.ts";
