/**
 * Products of the rows of tall matrices with small square ones. Loops over three or four columns
 * cost more than their arithmetic, so the code is written out for each number of columns.
 */

/** Rows are `size` values apart, and square matrices are row by row. */
export interface Kernels {
  /** `out += factor · Σ aᵢ bᵢᵀ` over the listed rows. */
  addCross(
    a: Float64Array,
    b: Float64Array,
    rows: Int32Array,
    out: Float64Array,
    factor: number,
  ): void;
  /** `outᵢ += factor · matrix · aᵢ` for the listed rows. */
  addProducts(
    matrix: Float64Array,
    a: Float64Array,
    rows: Int32Array,
    out: Float64Array,
    factor: number,
  ): void;
}

const COMPILED: Kernels[] = [];

function compile(size: number): Kernels {
  const columns = Array.from({ length: size }, (_, k) => k);
  const each = (line: (k: number) => string, joint = "\n"): string => columns.map(line).join(joint);
  const pairs = (line: (k: number, j: number) => string): string =>
    each((k) => each((j) => line(k, j)));
  const overRows = (body: string): string =>
    `for (let n = 0; n < rows.length; n++) {
      const at = rows[n] * ${size};
      ${each((k) => `const a${k} = a[at + ${k}];`)}
      ${body}
    }`;
  const addCross = `${pairs((k, j) => `let m${k}_${j} = 0;`)}
    ${
    overRows(
      each((j) => `const b${j} = b[at + ${j}];`) + pairs((k, j) => `m${k}_${j} += a${k} * b${j};`),
    )
  }
    ${pairs((k, j) => `out[${k * size + j}] += factor * m${k}_${j};`)}`;
  const addProducts = `${pairs((k, j) => `const m${k}_${j} = factor * matrix[${k * size + j}];`)}
    ${overRows(each((k) => `out[at + ${k}] += ${each((j) => `m${k}_${j} * a${j}`, " + ")};`))}`;
  return {
    addCross: new Function("a", "b", "rows", "out", "factor", addCross),
    addProducts: new Function("matrix", "a", "rows", "out", "factor", addProducts),
  } as Kernels;
}

/** The kernels for so many columns. */
export function kernelsFor(size: number): Kernels {
  return COMPILED[size] ??= compile(size);
}
