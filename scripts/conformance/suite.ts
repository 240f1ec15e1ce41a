/** One reference case. It passes unless it throws. */
export interface Case {
  name: string;
  run(): void | Promise<void>;
}

/** What each file in `suites/` exports as `cases`: the cases that it finds under a folder. */
export type Suite = (folder: string) => Case[] | Promise<Case[]>;

/** Reads a JSON file of reference cases, whose shape the file itself explains. */
// deno-lint-ignore no-explicit-any
export async function readCases(path: string): Promise<any> {
  return JSON.parse(await Deno.readTextFile(path));
}
