/** Turns the models and data of `kinetics/cases.json` into Kinefit's. */
import { readTable } from "../../lib/data/read_table.ts";
import type { Table } from "../../lib/data/table.ts";
import type { ParameterOptions } from "../../lib/fit/options.ts";
import { reactionModel } from "../../lib/families/reaction/model.ts";
import { readCases } from "./suite.ts";
import type { ReactionModel } from "../../lib/families/reaction/reaction_model.ts";

/** A case's model. An initial value that is text is the name of a parameter. */
export interface CaseModel {
  odes: Record<string, string>;
  initial: Record<string, number | string>;
  constants?: Record<string, number>;
  define?: Record<string, string>;
  observables?: Record<string, string>;
  inputs?: { file: string; columns: string[] };
  doses?: { time: number; species: string; concentration: number; volume: number }[];
}

/** A case's data file, and the part of it that is used. */
export interface CaseData {
  file: string;
  every_row?: number;
  every_column?: number;
  columns?: string[];
  negatives_to_zero?: boolean;
}

/** A case's parameters. A bound of `null` is none. */
export type CaseParameters = Record<string, { start: number; bounds: (number | null)[] }>;

/** The cases of some kinds. */
// deno-lint-ignore no-explicit-any
export async function kineticsCases(folder: string, ...kinds: string[]): Promise<any[]> {
  const { cases } = await readCases(`${folder}/kinetics/cases.json`);
  return cases.filter(({ kind }: { kind: string }) => kinds.includes(kind));
}

/** A case's table, thinned, selected and clipped as it says. */
export async function caseTable(folder: string, data: CaseData): Promise<Table> {
  const { every_row = 1, every_column = 1, columns: chosen, negatives_to_zero } = data;
  const { columns, rows } = await readTable(`${folder}/kinetics/data/${data.file}`);
  const kept = [...columns.keys()].filter((j) =>
    j === 0 || ((j - 1) % every_column === 0 && (chosen?.includes(columns[j]) ?? true))
  );
  return {
    columns: kept.map((j) => columns[j]),
    rows: rows.sort((a, b) => a[0] - b[0]).filter((_, i) => i % every_row === 0).map((row) =>
      kept.map((j) => negatives_to_zero && j > 0 ? Math.max(row[j], 0) : row[j])
    ),
  };
}

/** A case's model. Its equations are complete, so the volume adds no terms; it serves doses. */
export async function caseModel(folder: string, model: CaseModel): Promise<ReactionModel> {
  const { odes, initial, constants, define = {}, observables = {}, inputs, doses = [] } = model;
  const spelt = (text: string): string =>
    text.replace(/\bbefore\(/g, "off(").replace(/\bsmooth_on\(t, (\w+)\)/g, "on($1, 0.01)");
  const block = (option: string, lines: string[]): string[] =>
    lines.length > 0 ? [`@${option} begin`, ...lines, "end"] : [];
  const equations = (entries: Record<string, string>, left = (name: string) => name): string[] =>
    Object.entries(entries).map(([name, text]) => `${left(name)} ~ ${spelt(text)}`);
  const named = Object.values(initial).filter((value) => typeof value === "string");
  const text = [
    ...block("species", Object.keys(odes).filter((name) => !/^(V|T|Tc)$/.test(name))),
    ...block("parameters", [...new Set(named)]),
    ...doses.length > 0 ? ["@volume V [dilution = false]"] : [],
    ...block("expressions", equations(define)),
    ...block("observables", equations(observables)),
    ...block("equations", equations(odes, (name) => `D(${name})`)),
    ...block(
      "doses",
      doses.map(({ time, species, concentration, volume }) =>
        `${time} => [${species} ~ ${concentration}, volume ~ ${volume}]`
      ),
    ),
  ].join("\n");
  const table = inputs && await caseTable(folder, inputs);
  return reactionModel(text, { initial, parameters: constants, inputs: table });
}

/** A case's parameters as a fit takes them. Every name is shared. */
export function caseParameters(parameters: CaseParameters): Record<string, ParameterOptions> {
  return Object.fromEntries(
    Object.entries(parameters).map((
      [name, { start, bounds: [min, max] }],
    ) => [name, { start, min, max, shared: true }]),
  );
}
