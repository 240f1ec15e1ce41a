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
  /** `out += factor · matrix · a[at…]`, for one vector. */
  addProduct(
    matrix: Float64Array,
    a: Float64Array,
    at: number,
    out: Float64Array,
    factor: number,
  ): void;
  /** Sets each lane to DᵀC of one column, where `c` holds the columns at each of D's rows. */
  project(readings: Float64Array, c: Float64Array, lanes: Float64Array[]): void;
  /**
   * For D's row `n`, with S in the lanes: writes the residuals r = d − S c, replaces that row of `c`
   * by Sᵀr, and returns rᵀr.
   */
  compare(
    readings: Float64Array,
    n: number,
    c: Float64Array,
    lanes: Float64Array[],
    residuals: Float64Array,
  ): number;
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
  const row = (k: number): string => each((j) => `matrix[${k * size + j}] * a${j}`, " + ");
  const addProduct = each((k) => `const a${k} = a[at + ${k}];`) +
    each((k) => `out[${k}] += factor * (${row(k)});`);
  const overLanes = `${each((k) => `const x${k} = lanes[${k}];`)} const width = x0.length;`;
  // Two rows at a time halve the stores. An odd last row is paired with itself, at no weight.
  const project = `${overLanes} ${each((k) => `x${k}.fill(0);`)}
    for (let n = 0, count = c.length / ${size}; n < count; n += 2) {
      const paired = n + 1 < count ? 1 : 0, m = n + paired, first = n * width, second = m * width;
      ${each((k) => `const a${k} = c[n * ${size} + ${k}], b${k} = paired * c[m * ${size} + ${k}];`)}
      for (let l = 0; l < width; l++) {
        const u = readings[first + l], v = readings[second + l];
        ${each((k) => `x${k}[l] += a${k} * u + b${k} * v;`)}
      }
    }`;
  const compare = `${overLanes} const first = n * width; let squares = 0;
    ${each((k) => `const a${k} = c[n * ${size} + ${k}]; let along${k} = 0;`)}
    for (let l = 0; l < width; l++) {
      ${each((k) => `const s${k} = x${k}[l];`)}
      const r = residuals[l] = readings[first + l] - (${each((k) => `a${k} * s${k}`, " + ")});
      squares += r * r;
      ${each((k) => `along${k} += r * s${k};`)}
    }
    ${each((k) => `c[n * ${size} + ${k}] = along${k};`)}
    return squares;`;
  return {
    addProduct: new Function("matrix", "a", "at", "out", "factor", addProduct),
    project: new Function("readings", "c", "lanes", project),
    compare: new Function("readings", "n", "c", "lanes", "residuals", compare),
    addCross: new Function("a", "b", "rows", "out", "factor", addCross),
    addProducts: new Function("matrix", "a", "rows", "out", "factor", addProducts),
  } as Kernels;
}

/** The kernels for so many columns. */
export function kernelsFor(size: number): Kernels {
  return COMPILED[size] ??= compile(size);
}
