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

/** A row that is independent of those before it, after elimination. */
interface BasisRow {
  /** Its position among the given rows. */
  index: number;
  pivot: number;
  row: SparseVector;
  /** The multiples of earlier basis rows that were added to it, by their position in the basis. */
  added: SparseVector;
}

/** Whole numbers that come out from the smallest up, each once. A binary heap. */
class Queue {
  readonly #heap: number[] = [];
  readonly #seen = new Set<number>();

  add(value: number): void {
    if (this.#seen.has(value)) return;
    this.#seen.add(value);
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1] > value; at = (at - 1) >> 1) {
      heap[at] = heap[(at - 1) >> 1];
    }
    heap[at] = value;
  }

  *[Symbol.iterator](): Generator<number> {
    const heap = this.#heap;
    while (heap.length > 0) {
      const [least, last] = [heap[0], heap.pop()!];
      let at = 0;
      for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
        if (heap[child + 1] < heap[child]) child++;
        if (heap[child] >= last) break;
        heap[at] = heap[child];
      }
      if (heap.length > 0) heap[at] = last;
      yield least;
    }
  }
}

/** Clears the basis's pivots from `row`, and returns the multiples of basis rows that did so. */
function eliminate(
  row: SparseVector,
  basis: BasisRow[],
  owners: Map<number, number>,
): SparseVector {
  const added: SparseVector = new Map();
  const pending = new Queue();
  const notePivotsOf = (vector: SparseVector): void => {
    for (const column of vector.keys()) if (owners.has(column)) pending.add(owners.get(column)!);
  };
  notePivotsOf(row);
  for (const b of pending) {
    const earlier = basis[b];
    if (!row.has(earlier.pivot)) continue;
    const factor = -row.get(earlier.pivot)! / earlier.row.get(earlier.pivot)!;
    addMultiple(row, factor, earlier.row);
    added.set(b, factor);
    notePivotsOf(earlier.row);
  }
  return added;
}

/** Turns multiples of basis rows into weights of the given rows, by back substitution. */
function weightsOf(multiples: SparseVector, basis: BasisRow[]): [number, number][] {
  const weights: [number, number][] = [];
  // Positions are negated, so that the latest row comes out first.
  const pending = new Queue();
  for (const b of multiples.keys()) pending.add(-b);
  for (const negated of pending) {
    const factor = multiples.get(-negated);
    if (factor === undefined) continue;
    const { index, added } = basis[-negated];
    weights.push([index, factor]);
    addMultiple(multiples, factor, added);
    for (const b of added.keys()) pending.add(-b);
  }
  return weights;
}

/**
 * Gaussian elimination, row by row. For each row that depends on those before it, gives the
 * weights of a combination that vanishes: 1 for that row, and none for any other dependent row.
 * Only dependent rows get weights: along a chain, those of all rows would fill a triangle.
 */
export function dependentRows(rows: readonly SparseVector[]): Map<number, SparseVector> {
  const basis: BasisRow[] = [];
  const owners = new Map<number, number>();
  const dependent = new Map<number, SparseVector>();
  rows.forEach((given, index) => {
    const row = new Map([...given].filter(([, value]) => value !== 0));
    const added = eliminate(row, basis, owners);
    let [pivot, largest] = [-1, 0];
    for (const [j, value] of row) {
      if (Math.abs(value) > largest) [pivot, largest] = [j, Math.abs(value)];
    }
    if (pivot < 0) dependent.set(index, new Map([[index, 1], ...weightsOf(added, basis)]));
    else owners.set(pivot, basis.push({ index, pivot, row, added }) - 1);
  });
  return dependent;
}
