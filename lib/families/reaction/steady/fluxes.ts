/** The states' equations as sums of multiples of fluxes, which shows where they cancel exactly. */
import { toText } from "../../../expr/print.ts";
import { div, type Expr, folder, mul, ONE } from "../../../expr/tree.ts";
import { addMultiple, type SparseVector } from "../../../numeric/linalg/null_space.ts";
import type { System } from "../system.ts";

/** Each state's equation is its row times the terms. */
export interface Fluxes {
  rows: SparseVector[];
  terms: Expr[];
}

/** A product of sums is multiplied out only up to this many terms. */
const MAX_TERMS = 400;

/** Some expressions as multiples of distinct products. */
function multipliedOut(exprs: readonly Expr[]): Fluxes {
  const [factors, places] = [[[]] as string[][], new Map([["", 0]])];
  const meanings = new Map<string, Expr>();
  const placeOf = (list: string[]): number => {
    const key = list.sort().join("\n");
    if (!places.has(key)) places.set(key, factors.push(list) - 1);
    return places.get(key)!;
  };
  const whole = (expr: Expr): SparseVector => {
    const text = toText(expr);
    meanings.set(text, expr);
    return new Map([[placeOf([text]), 1]]);
  };
  const product = (a: SparseVector, b: SparseVector): SparseVector => {
    const result: SparseVector = new Map();
    for (const [i, x] of a) {
      const moved = [...b].map(([j, y]) => [placeOf([...factors[i], ...factors[j]]), y] as const);
      addMultiple(result, x, new Map(moved));
    }
    return result;
  };
  const rows = exprs.map(folder<SparseVector>((node, args) => {
    const [a, b] = args;
    if (node.op === "number") return new Map([[0, node.value]]);
    if (node.op === "neg") return product(a, new Map([[0, -1]]));
    if (node.op === "*" && a.size * b.size <= MAX_TERMS) return product(a, b);
    if (node.op === "/") {
      const [, under] = node.args;
      const number = under.op === "number" && new Map([[0, 1 / under.value]]);
      return product(a, number || whole(div(ONE, under)));
    }
    if (node.op !== "+") return whole(node);
    return args.reduce((sum, term) => (addMultiple(sum, 1, term), sum), new Map());
  }));
  const used = new Set(rows.flatMap((row) => [...row.keys()]));
  const terms = factors.map((list, k) =>
    used.has(k) ? list.map((text) => meanings.get(text)!).reduce(mul, ONE) : ONE
  );
  return { rows, terms };
}

/** The reactions, if they are all that changes the states; and else the equations' terms. */
export function fluxesOf({ states, reactions }: System, resolve: (expr: Expr) => Expr): Fluxes {
  const rows = states.map((): SparseVector => new Map());
  let plain = !states.some(({ driven }) => driven);
  reactions.forEach(({ net }, j) => {
    for (const { species, coefficient } of net) {
      const count = resolve(coefficient);
      if (count.op === "number") rows[species].set(j, count.value);
      else plain = false;
    }
  });
  const fluxes = plain
    ? { rows, terms: reactions.map(({ law }) => law) }
    : multipliedOut(states.map(({ rhs }) => rhs));
  return { rows: fluxes.rows, terms: fluxes.terms.map(resolve) };
}

/**
 * Whether the fluxes balance at every scale. Fast ones that cancel can hide, in rounding, slow ones
 * that do not; so each in turn, the largest first, is eliminated from the equations that remain.
 */
export function balancesAtEveryScale(
  given: readonly SparseVector[],
  values: Float64Array,
  sizes: Float64Array,
): boolean {
  const rows = new Set(given.map((row) => new Map(row)));
  for (const j of [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a])) {
    const [pivot, ...others] = [...rows].filter((row) => row.get(j));
    if (!pivot) continue;
    let [sum, size] = [0, 0];
    for (const [k, count] of pivot) {
      sum += count * values[k];
      size += Math.abs(count) * sizes[k];
    }
    if (Math.abs(sum) > 1e-3 * size) return false;
    rows.delete(pivot);
    for (const row of others) addMultiple(row, -row.get(j)! / pivot.get(j)!, pivot);
  }
  return true;
}
