import { operate } from "./functions.ts";
import { type Expr, folder, num, rewriter } from "./tree.ts";

/** The value of an expression, worked out once without compiling it. */
export function evaluate(expr: Expr, valueOf: (name: string) => number): number {
  return folder<number>((node, args) => {
    if (node.op === "number") return node.value;
    return node.op === "name" ? valueOf(node.name) : operate(node.op, args);
  })(expr);
}

/** A function that puts in the values of the names that have one, and works out what it can. */
export function constantFolder(
  valueOf: (name: string) => number | undefined,
): (expr: Expr) => Expr {
  return rewriter((node) => {
    if (node.op === "number") return undefined;
    if (node.op === "name") {
      const value = valueOf(node.name);
      return value === undefined ? undefined : num(value);
    }
    const values = node.args.flatMap((arg) => arg.op === "number" ? [arg.value] : []);
    if (values.length === node.args.length) return num(operate(node.op, values));
    const [first] = node.args;
    if (node.op === "ifelse" && first.op === "number") return node.args[first.value !== 0 ? 1 : 2];
    return undefined;
  });
}
