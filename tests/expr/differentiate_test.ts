import assert from "node:assert/strict";
import { differentiate, sparseJacobian } from "../../lib/expr/differentiate.ts";
import { evaluate } from "../../lib/expr/evaluate.ts";
import { parseExpression } from "../../lib/expr/parse.ts";
import { toText } from "../../lib/expr/print.ts";
import { assertClose } from "../testing.ts";

const at = (expr, x) => evaluate(expr, (name) => name === "x" ? x : 1.7);
const slopeOf = (text) => differentiate(parseExpression(text), "x");

const FUNCTIONS = "exp expm1 log log1p log2 log10 sqrt cbrt abs sin cos tan asin acos atan " +
  "sinh cosh tanh";

Deno.test("every derivative agrees with central differences", () => {
  const texts = [
    ...FUNCTIONS.split(" ").map((name) => `${name}(x^2 / y)`),
    "x * y - x / y + y / x",
    "-(x + 1) / (x^2 + y)",
    "x^y + y^x + x^x",
    "max(x, 2x) + min(x^2, y)",
    "ifelse(x < y, x^3, -x) + ifelse(x > y, x^3, -x)",
  ];
  for (const text of texts) {
    const expr = parseExpression(text), h = 1e-5;
    // The error of the difference is of the order of h² = 1e-10.
    const expected = (at(expr, 0.6 + h) - at(expr, 0.6 - h)) / (2 * h);
    assertClose(at(slopeOf(text), 0.6), expected, { rtol: 1e-8, what: text });
  }
});

Deno.test("steps, tests and other names are flat", () => {
  for (const text of ["floor(x)", "sign(x)", "x < 1", "exp(y)", "3"]) {
    assert.equal(toText(slopeOf(text)), "0", text);
  }
});

Deno.test("a whole power has a finite slope at zero and below it", () => {
  assert.equal(at(slopeOf("x^2"), 0), 0);
  assert.equal(at(slopeOf("x^3"), -2), 12);
});

Deno.test("a sparse Jacobian holds just the entries that exist", () => {
  const exprs = ["-k * A", "k * A - B^2", "3"].map((text) => parseExpression(text));
  const entries = sparseJacobian(exprs, ["A", "B"]).map(({ row, column, expr }) => [
    row,
    column,
    evaluate(expr, (name) => ({ k: 5, A: 7, B: 3 })[name]),
  ]);
  assert.deepEqual(entries, [[0, 0, -5], [1, 0, 5], [1, 1, -6]]);
});
