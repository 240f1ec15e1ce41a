/** The triangular solves of a small elimination as straight code, free of its index arrays. */
import type { Elimination } from "./elimination.ts";

/** Solves in place with the factors `re` and `im`; the parts of `b` start at `atRe` and `atIm`. */
export type WrittenSolve = (
  re: Float64Array,
  im: Float64Array,
  b: Float64Array,
  atRe: number,
  atIm: number,
) => void;

/** Beyond this many entries the code takes longer to compile than it saves. */
const MAX_ENTRIES = 150;

const WRITTEN = new WeakMap<Elimination, WrittenSolve[]>();

function write({ order, starts, diagonal, columns }: Elimination, complex: boolean): WrittenSolve {
  const lines = Array.from(
    order,
    (i) => `let x${i} = b[r + ${i}]${complex ? `, y${i} = b[m + ${i}]` : ""};`,
  );
  const subtract = (i: number, from: number, to: number): void => {
    for (let e = from; e < to; e++) {
      const j = columns[e];
      lines.push(
        complex
          ? `x${i} -= re[${e}] * x${j} - im[${e}] * y${j}; y${i} -= re[${e}] * y${j} + im[${e}] * x${j};`
          : `x${i} -= re[${e}] * x${j};`,
      );
    }
  };
  order.forEach((i, step) => subtract(i, starts[step], diagonal[step]));
  for (let step = order.length - 1; step >= 0; step--) {
    const i = order[step], e = diagonal[step];
    subtract(i, e + 1, starts[step + 1]);
    lines.push(
      complex
        ? `{ const x = x${i}; x${i} = x * re[${e}] - y${i} * im[${e}]; y${i} = x * im[${e}] + y${i} * re[${e}]; }`
        : `x${i} *= re[${e}];`,
    );
  }
  for (const i of order) {
    lines.push(`b[r + ${i}] = x${i};${complex ? ` b[m + ${i}] = y${i};` : ""}`);
  }
  return new Function("re", "im", "b", "r", "m", lines.join("\n")) as WrittenSolve;
}

/** The real or the complex solve of a plan, if that is small. */
export function writtenSolve(plan: Elimination, complex: boolean): WrittenSolve | undefined {
  if (plan.columns.length > MAX_ENTRIES) return undefined;
  if (!WRITTEN.has(plan)) WRITTEN.set(plan, [write(plan, false), write(plan, true)]);
  return WRITTEN.get(plan)![Number(complex)];
}
