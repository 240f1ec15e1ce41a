import { qrEigenvalues } from "./hessenberg_qr.ts";

/** Evens out the sizes of rows and columns by a diagonal similarity, as Parlett and Reinsch do. */
function balance(a: number[][]): void {
  for (let sweep = 0, changed = true; changed && sweep < 30; sweep++) {
    changed = false;
    a.forEach((row, i) => {
      let [across, down] = [0, 0];
      row.forEach((value, j) => {
        if (j === i) return;
        across += Math.abs(value);
        down += Math.abs(a[j][i]);
      });
      // With an empty row or column the diagonal entry is an eigenvalue, and the rest is inert.
      const empty = across === 0 || down === 0;
      const factor = empty ? 0 : 2 ** Math.round(Math.log2(across / down) / 2);
      if (across + down === 0 || (factor >= 0.5 && factor <= 2)) return;
      changed = true;
      for (let j = 0; j < row.length; j++) {
        if (j === i) continue;
        row[j] = empty ? 0 : row[j] / factor;
        a[j][i] *= factor;
      }
    });
  }
}

/**
 * A finite matrix's eigenvalues as [real, imaginary], with the largest real part first, and the
 * size of the entries that their rounding errors are in proportion to. The matrix is overwritten.
 */
export function eigenvaluesOf(matrix: number[][]): { values: [number, number][]; norm: number } {
  balance(matrix);
  const norm = matrix.reduce((most, row) => Math.max(most, ...row.map(Math.abs)), 0);
  if (norm === 0) return { values: matrix.map(() => [0, 0]), norm };
  const unit = 2 ** Math.round(Math.log2(norm));
  const values = qrEigenvalues(matrix.map((row) => row.map((value) => value / unit)))
    .map(([re, im]): [number, number] => [re * unit + 0, im * unit + 0]);
  return { values: values.sort((a, b) => b[0] - a[0] || b[1] - a[1]), norm };
}
