/** Linear dependence among sparse vectors with modest entries, such as stoichiometries. */

/** The entries of a vector that are not zero, by position. */
export type SparseVector = Map<number, number>;

/** `into += factor * other`. An entry that cancels to rounding is dropped. */
export function addMultiple(into: SparseVector, factor: number, other: SparseVector): void {
  for (const [i, value] of other) {
    const sum = (into.get(i) ?? 0) + factor * value;
    if (Math.abs(sum) > 1e-11 * Math.abs(factor * value)) into.set(i, sum);
    else into.delete(i);
  }
}

/**
 * Gaussian elimination, row by row. For each row that depends on those before it, gives the
 * weights of a combination that vanishes: 1 for that row, and none for any other dependent row.
 */
export function dependentRows(rows: readonly SparseVector[]): Map<number, SparseVector> {
  const basis: { pivot: number; row: SparseVector; weights: SparseVector }[] = [];
  const dependent = new Map<number, SparseVector>();
  rows.forEach((given, i) => {
    const row = new Map([...given].filter(([, value]) => value !== 0));
    const weights = new Map([[i, 1]]);
    for (const earlier of basis) {
      if (!row.has(earlier.pivot)) continue;
      const factor = -row.get(earlier.pivot)! / earlier.row.get(earlier.pivot)!;
      addMultiple(row, factor, earlier.row);
      addMultiple(weights, factor, earlier.weights);
    }
    let [pivot, largest] = [-1, 0];
    for (const [j, value] of row) {
      if (Math.abs(value) > largest) [pivot, largest] = [j, Math.abs(value)];
    }
    if (pivot < 0) dependent.set(i, weights);
    else basis.push({ pivot, row, weights });
  });
  return dependent;
}
