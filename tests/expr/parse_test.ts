import assert from "node:assert/strict";
import { evaluate } from "../../lib/expr/evaluate.ts";
import { parseExpression } from "../../lib/expr/parse.ts";
import { toText } from "../../lib/expr/print.ts";
import { assertClose, assertRefused } from "../testing.ts";

const valueOf = (text) => evaluate(parseExpression(text), (name) => ({ x: 2, y: 3, k_1: 5 })[name]);

const VALUES = {
  "1 + 2 * 3": 7,
  "8 - 3 - 2": 3,
  "24 / 4 / 3": 2,
  "2^3^2": 512,
  "-x^2": -4,
  "(-x)^2": 4,
  "x^-1": 0.5,
  "2x^2": 8,
  "1/2x": 0.25,
  "2(x + y)": 10,
  "x²": 4,
  "1//2 * y": 1.5,
  "1.5e-1 * k_1": 0.75,
  "√(x + 7)": 3,
  "x < y && y <= 3": 1,
  "x > y || x == 2 && y != 3": 0,
  "ifelse(x > 1, 10, 20)": 10,
  "max(x, y) - min(x, y)": 1,
  "cos(pi)": -1,
  "(x +\n y)": 5,
};

Deno.test("operators bind as they do in Julia", () => {
  for (const [text, value] of Object.entries(VALUES)) {
    assertClose(valueOf(text), value, { rtol: 1e-15, what: text });
  }
});

Deno.test("a printed expression reads back with the same value", () => {
  for (const [text, value] of Object.entries(VALUES)) {
    assertClose(valueOf(toText(parseExpression(text))), value, { rtol: 1e-15, what: text });
  }
});

Deno.test("a mistake is refused with its column and its cure", async () => {
  const mistakes = {
    "x y": ["column 3", 'is an operator such as "*" missing?'],
    "x + ": ["column 5", "expected a number, a name"],
    "(x + 1": ["column 7", 'expected ")"'],
    "expp(x)": ["column 1", 'did you mean "exp"?'],
    "k(x)": ['for a product write "k*(...)"'],
    "exp(x, y)": ["found 2 arguments"],
    "1 < x < 3": ["column 7", 'join them with "&&"'],
    "x > 1 ? 2 : 3": ["write ifelse("],
    "1e999": ["is too large"],
  };
  for (const [text, parts] of Object.entries(mistakes)) {
    await assertRefused(() => parseExpression(text), ...parts);
  }
});

Deno.test("deep nesting is refused before the stack runs out", async () => {
  assert.equal(valueOf(`${"(".repeat(90)}x${")".repeat(90)}`), 2);
  await assertRefused(() => parseExpression("(".repeat(50_000)), "levels of nesting");
});
