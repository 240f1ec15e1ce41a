/** The part of a sparse LU factorisation that depends only on where the entries are. */

/** The places of a square matrix's entries that may differ from zero. */
export interface Sparsity {
  rows: Int32Array;
  columns: Int32Array;
}

/** The pattern of the factors L and U, stored together row by row in the order of elimination. */
export interface Elimination {
  /** The row and column of the matrix that is eliminated at each step. */
  order: Int32Array;
  /** Where each step's row starts; one more entry marks the end. */
  starts: Int32Array;
  /** Where each step's pivot is. */
  diagonal: Int32Array;
  /** For each stored entry, its column in the matrix, and the step that eliminates that column. */
  columns: Int32Array;
  steps: Int32Array;
  /** Where each entry of the sparsity is stored. */
  slots: Int32Array;
  /** The multiplications in one factorisation. */
  work: number;
}

const PLANS = new WeakMap<Sparsity, Elimination>();

/** The elimination of a sparsity, which is worked out once. */
export function planElimination(size: number, sparsity: Sparsity): Elimination {
  if (!PLANS.has(sparsity)) PLANS.set(sparsity, eliminate(size, sparsity));
  return PLANS.get(sparsity)!;
}

/** Orders the diagonal pivots by Markowitz's rule: next is the one that can cause the least fill. */
function eliminate(size: number, { rows, columns }: Sparsity): Elimination {
  const sets = (): Set<number>[] => Array.from({ length: size }, () => new Set());
  const [inRow, inColumn] = [sets(), sets()];
  rows.forEach((i, e) => {
    if (i === columns[e]) return;
    inRow[i].add(columns[e]);
    inColumn[columns[e]].add(i);
  });
  const costs = Float64Array.from(inRow, (row, i) => row.size * inColumn[i].size);
  const lower: number[][] = inRow.map(() => []);
  const [order, stepOf] = [new Int32Array(size), new Int32Array(size)];
  let work = 0;
  for (let step = 0; step < size; step++) {
    let k = 0;
    for (let i = 1; i < size; i++) if (costs[i] < costs[k]) k = i;
    [order[step], stepOf[k]] = [k, step];
    work += costs[k];
    costs[k] = Infinity;
    const [across, down] = [[...inRow[k]], [...inColumn[k]]];
    for (const j of across) inColumn[j].delete(k);
    for (const i of down) {
      const row = inRow[i];
      row.delete(k);
      lower[i].push(k);
      for (const j of across) {
        if (i === j || row.has(j)) continue;
        row.add(j);
        inColumn[j].add(i);
      }
    }
    for (const i of [...across, ...down]) costs[i] = inRow[i].size * inColumn[i].size;
  }
  const stored: number[] = [];
  const [starts, diagonal] = [new Int32Array(size + 1), new Int32Array(size)];
  order.forEach((i, step) => {
    diagonal[step] = stored.length + lower[i].length;
    starts[step + 1] = stored.push(...lower[i], i, ...inRow[i]);
  });
  const placed = Int32Array.from(stored);
  return {
    order,
    starts,
    diagonal,
    columns: placed,
    steps: placed.map((j) => stepOf[j]),
    slots: rows.map((i, e) => placed.indexOf(columns[e], starts[stepOf[i]])),
    work,
  };
}
