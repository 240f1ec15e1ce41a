/** Decides which columns are a formula's variables and which it must reproduce. */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { listOf, quote, suggest } from "../../base/text.ts";
import { convert, findUnit, sameDimension } from "../../expr/units.ts";
import type { DataColumn, TableView } from "./tabular.ts";

/** An experiment's columns in their roles. Each variable has the name that the formula uses. */
export interface Roles {
  variables: DataColumn[];
  responses: DataColumn[];
  /** The heading of the first variable's column. */
  axis: string;
  warnings: Warning[];
}

/** What a formula asks of a table. */
export interface Needs {
  /** The names on its right side, and those of them that have no value from anywhere else. */
  names: ReadonlySet<string>;
  open: readonly string[];
  /** The name on its left side. */
  response: string;
}

/** The names that stand for the first column whatever its heading. */
const ANONYMOUS = ["x", "t"];

/** @throws {InputError} If the table has no variable or no response. */
export function assignRoles(view: TableView, needs: Needs, title: string, file?: string): Roles {
  const all = [...view.variables, ...view.responses], [first] = all;
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot fit the formula to ${title}: ${cause}`, { file });
  };
  const headings = all.map(({ name }) => name).filter(Boolean);
  const taken = all.filter(({ name }) => needs.names.has(name) && name !== needs.response);
  const twice = taken.find(({ name }, i) => taken.findIndex((other) => other.name === name) < i);
  if (twice) refuse(`two columns are named ${quote(twice.name)}`);
  const variables = [...taken];
  if (!taken.includes(first) && first.name !== needs.response) {
    const open = needs.open.filter((name) => !headings.includes(name));
    const name = open.find((name) => ANONYMOUS.includes(name)) ??
      (taken.length === 0 && open.length === 1 ? open[0] : undefined);
    if (name !== undefined) {
      variables.unshift({ ...first, name });
      taken.unshift(first);
    }
  }
  if (variables.length === 0) {
    const named = headings.length > 0
      ? `, or name a column: ${listOf(headings.map(quote), "or")}`
      : "";
    refuse(`it has no variable; write "x" for the first column${named}`);
  }
  const rest = all.filter((column) => !taken.includes(column));
  const named = rest.filter(({ name }) => name === needs.response);
  const guessed = needs.response === "y" || headings.length === 0;
  const responses = named.length > 0 || !guessed ? named : rest.filter((one) => one !== first);
  if (responses.length === 0) {
    const hint = suggest(needs.response, rest.map(({ name }) => name).filter(Boolean));
    refuse(`no column holds ${quote(needs.response)}${hint}`);
  }
  const list = (columns: DataColumn[]): string => listOf(columns.map(({ name }) => quote(name)));
  const unused = rest.filter((column) => !responses.includes(column));
  const warnings: Warning[] = [];
  if (unused.length > 0) {
    const message = `The formula does not use ${list(unused)} of ${title}. Check the spelling ` +
      "if it should.";
    warnings.push({ code: "unused-column", message });
  }
  if (new Set(responses.map(({ name }) => name.replace(/[\d\W_]+$/, ""))).size > 1) {
    const message = `The columns ${list(responses)} of ${title} were fitted as replicates. ` +
      `To fit one, start the formula with its name and "=".`;
    warnings.push({ code: "replicates-assumed", message });
  }
  return { variables, responses, axis: taken[0].name || variables[0].name, warnings };
}

/** How a column's values are turned into another unit: times `factor`, plus `offset`. */
export interface Conversion {
  factor: number;
  offset: number;
}

/** The conversion between two units, or nothing if they measure different things. */
export function conversionBetween(from: string, to: string): Conversion | undefined {
  if (from === to || from === "" || to === "") return { factor: 1, offset: 0 };
  const [source, target] = [findUnit(from), findUnit(to)];
  if (!source || !target || !sameDimension(source, target)) return undefined;
  return { factor: source.factor / target.factor, offset: convert(0, source, target) };
}
