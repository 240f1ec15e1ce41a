import { EigenvalueDecomposition, Matrix } from "../../deps/matrix.ts";

/**
 * For a symmetric matrix M with no negative eigenvalue, an R with R Rᵀ = M, or with `inverse`
 * R Rᵀ = M⁻¹. M is scaled to a unit diagonal first, so its rows may differ by any number of decades.
 */
export function matrixRoot(matrix: number[][], inverse = false): number[][] {
  if (matrix.length === 0) return [];
  const scale = matrix.map((row, i) => Math.sqrt(row[i]) || 1);
  // The library needs exact symmetry to choose its symmetric method, and hangs on NaN.
  const scaled = matrix.map((row, i) =>
    row.map((value, j) => {
      const entry = (value + matrix[j][i]) / 2 / (scale[i] * scale[j]);
      return Number.isFinite(entry) ? entry : Number(i === j);
    })
  );
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(
    new Matrix(scaled),
    { assumeSymmetric: true },
  );
  return scale.map((size, i) =>
    values.map((value, k) =>
      vectors.get(i, k) *
      (inverse
        ? 1 / (size * Math.sqrt(Math.max(value, 1e-14)))
        : size * Math.sqrt(Math.max(value, 0)))
    )
  );
}
