/** A system's right-hand side and Jacobian as straight-line Python and C, for the peers. */
import { Emitter, slotsOf } from "../../lib/expr/compile.ts";
import { sparseJacobian } from "../../lib/expr/differentiate.ts";
import { constantFolder } from "../../lib/expr/evaluate.ts";
import type { Expr } from "../../lib/expr/tree.ts";
import type { System } from "../../lib/families/reaction/system.ts";

/** Statements that work out some expressions of `x` and `p`, and an operand for each. */
function statements(
  exprs: Expr[],
  x: string[],
  p: string[],
): { lines: string[]; values: string[] } {
  const emitter = new Emitter(slotsOf({ x, p }));
  const values = exprs.map(emitter.emit);
  return { lines: emitter.lines.map((line) => line.replace(/^const |;$|Math\./g, "")), values };
}

function partsOf(system: System, parameters: Record<string, number>, free: string[]) {
  const fold = constantFolder((name) => free.includes(name) ? undefined : parameters[name]);
  const [x, rhs] = [system.states.map(({ name }) => name), system.states.map((s) => fold(s.rhs))];
  const entries = sparseJacobian(rhs, x);
  return {
    size: x.length,
    entries,
    rhs: statements(rhs, x, free),
    jacobian: statements(entries.map(({ expr }) => expr), x, free),
  };
}

/** Defines `rhs(t, x, p)` and `jac(t, x, p)`, on plain floats, where `p` holds the free parameters. */
export function pythonSource(
  system: System,
  parameters: Record<string, number>,
  free: string[] = [],
): string {
  const { size, entries, rhs, jacobian } = partsOf(system, parameters, free);
  const define = (name: string, lines: string[]): string =>
    [`def ${name}(t, x, p):`, "x = x.tolist()", ...lines].join("\n    ");
  return [
    define("rhs", [...rhs.lines, `return [${rhs.values.join(", ")}]`]),
    define("jac", [
      ...jacobian.lines,
      `J = np.zeros((${size}, ${size}))`,
      ...entries.map(({ row, column }, e) => `J[${row}, ${column}] = ${jacobian.values[e]}`),
      "return J",
    ]),
  ].join("\n");
}

/** Defines `SIZE`, `rhs(x, out)` and `jac(x, out)`, the Jacobian column by column. */
export function cSource(system: System, parameters: Record<string, number>): string {
  const { size, entries, rhs, jacobian } = partsOf(system, parameters, []);
  const define = (name: string, { lines, values }: typeof rhs, at: (i: number) => number): string =>
    `static void ${name}(const double *x, double *out) {\n` +
    lines.map((line) => `double ${line};\n`).join("") +
    values.map((value, i) => `out[${at(i)}] = ${value};\n`).join("") + "}\n";
  return `#define SIZE ${size}\n` + define("rhs", rhs, (i) => i) +
    define("jac", jacobian, (e) => entries[e].column * size + entries[e].row);
}
