/** A model as a report: its expanded equations first. */
import type { Report, Section } from "../../../base/report.ts";
import { formatNumber } from "../../../base/text.ts";
import { latexName, toLatex, toText } from "../../../expr/print.ts";
import type { Assembly } from "../assemble.ts";
import { mistake } from "../language/statements.ts";
import type { Named, System } from "../system.ts";
import { knownLaws } from "./structure.ts";

/** The equations that are solved, with every factor written out. */
export function equationLines(
  { states, algebraics, observables }: System,
  latex = false,
): string[] {
  const write = latex ? toLatex : toText;
  const left = (name: string): string => latex ? `\\frac{d ${latexName(name)}}{dt}` : `d${name}/dt`;
  return [
    ...states.map(({ name, rhs }) => `${left(name)} = ${write(rhs)}`),
    ...algebraics.map(({ residual }) => `0 = ${write(residual)}`),
    ...observables.map(({ name, expr }) => `${latex ? latexName(name) : name} = ${write(expr)}`),
  ];
}

/** Where each doubtful term is, and what is wrong with it. */
export function unitDoubts({ doubts }: Assembly): string[] {
  return doubts.map(({ spot, cause, term }) => {
    const { row, column } = mistake(spot, cause, term);
    return `Line ${row}, column ${column}: ${cause}, unless a bare number there stands for a unit`;
  });
}

function valueTable(title: string, named: Named[]): Section[] {
  if (named.length === 0) return [];
  const rows = named.map(({ name, value, unit = "", description = "" }) => [
    name,
    !value ? "not given" : value.op === "number" ? value.value : toText(value),
    unit,
    description,
  ]);
  const filled = rows[0].map((_, j) => rows.some((row) => row[j] !== ""));
  const used = (_: unknown, j: number): boolean => filled[j];
  const columns = ["name", "value", "unit", "description"].filter(used);
  return [{ kind: "table", title, columns, rows: rows.map((row) => row.filter(used)) }];
}

/** The report behind `kinefit describe`. */
export function describeModel(assembly: Assembly): Report {
  const { system } = assembly;
  const { reactions, units } = system;
  const text = (title: string, lines: string[]): Section[] =>
    lines.length > 0 ? [{ kind: "text", title, lines, verbatim: true }] : [];
  const laws = knownLaws(system);
  const halved = system.combinatoric.stated
    ? undefined
    : reactions.find(({ factor }) => factor > 1);
  const warnings = [
    ...system.notes ?? [],
    ...halved
      ? [{
        code: "combinatoric-factor",
        message:
          `"${halved.text}" runs at ${
            toText(halved.law)
          }. To drop the divisor ${halved.factor}, add the line ` +
          `"@combinatoric_ratelaws false"; to keep it without this note, add "@combinatoric_ratelaws true".`,
      }]
      : [],
    ...unitDoubts(assembly).map((message) => ({ code: "units", message: `${message}.` })),
  ];
  const sections: Section[] = [
    ...text("Equations", equationLines(system)),
    ...reactions.length === 0 ? [] : [{
      kind: "table" as const,
      title: "Reactions",
      columns: ["reaction", "rate law"],
      rows: reactions.map((reaction) => [reaction.text, toText(reaction.law)]),
    }],
    ...valueTable("Initial values", [...system.states, ...system.algebraics]),
    ...valueTable("Parameters", system.parameters),
    ...text(
      "Conserved by the reactions",
      laws.map(({ text, total }) =>
        total === undefined ? text : `${text} = ${formatNumber(total, 10)}`
      ),
    ),
    ...text("Events", [...new Set(system.events.map((event) => event.text))]),
    ...text("Doses", system.doses.map((dose) => dose.text)),
    ...text(
      "Inputs",
      system.inputs.map(({ name, times }) =>
        `${name}: ${times.length} points from t = ${times[0]} to ${times.at(-1)}`
      ),
    ),
    ...text(
      "Base units",
      units ? [Object.entries(units).map(([key, unit]) => `${key} ${unit}`).join(", ")] : [],
    ),
    ...warnings.length > 0 ? [{ kind: "warnings" as const, warnings }] : [],
  ];
  return { title: "Reaction model", sections };
}
