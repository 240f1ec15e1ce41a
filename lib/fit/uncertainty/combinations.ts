/** Names what the data do determine of parameters that they cannot separate: `k1 * k2`, `k1 + k2`. */
import { formatNumber } from "../../base/text.ts";
import type { Setup } from "../setup.ts";

/** Parameters that can change together without changing the fit. */
export interface ConfoundedGroup {
  /** Their positions among the unknowns. */
  unknowns: number[];
  /** The functions of them that the data determine. None for one that has no effect at all. */
  combinations: string[];
}

/** How far along a valley its shape is tested, as a change of logarithm. */
const REACH = 0.3;

/** Brings rows to reduced echelon form, and returns the column that each one is led by. */
function reduce(rows: number[][]): number[] {
  return rows.map((row) => {
    const largest = Math.max(...row.map(Math.abs));
    // Of columns that are about as large, the last leads, so that the first is named first.
    const lead = row.findLastIndex((value) => Math.abs(value) > 0.3 * largest), pivot = row[lead];
    row.forEach((value, j) => row[j] = value / pivot);
    for (const other of rows) {
      const factor = other === row ? 0 : other[lead];
      row.forEach((value, j) => other[j] -= factor * value);
    }
    return lead;
  });
}

/** A coefficient's size as text, and nothing for 1. One that is nearly a multiple of ½ is taken for it. */
function sizeOf(value: number): string {
  const size = Math.abs(value), neat = Math.round(2 * size) / 2;
  const text = formatNumber(Math.abs(size - neat) < 0.02 * size ? neat : size, 3);
  return text === "1" ? "" : text;
}

/**
 * Groups the unknowns that some flat directions move, and names what stays the same along them.
 *
 * @param directions Changes of all the unknowns, in their own units, that leave the cost as it is.
 * @param negligible A relative change below this share of a direction's largest is taken for none.
 */
export function confoundedGroups(
  setup: Setup,
  x: Float64Array,
  directions: readonly ArrayLike<number>[],
  negligible = 0.02,
): ConfoundedGroup[] {
  const { unknowns, order, objective } = setup;
  const scale = order.map((j) => x[j] || unknowns[j].small);
  const rows = directions.map((direction) => order.map((j, k) => direction[j] / scale[k]));
  const leads = reduce(rows);
  const moved = rows.map((row) => [...row.keys()].filter((k) => Math.abs(row[k]) > negligible));
  const groups: number[][] = [];
  rows.forEach((_, r) => {
    const linked = groups.filter((group) =>
      group.some((q) => moved[q].some((k) => moved[r].includes(k)))
    );
    groups.splice(0, Infinity, ...groups.filter((group) => !linked.includes(group)), [
      ...linked.flat(),
      r,
    ]);
  });
  const costAlong = (r: number, change: (step: number) => number): number => {
    const point = x.slice(), reach = REACH / Math.max(...rows[r].map(Math.abs));
    for (const k of moved[r]) point[order[k]] += scale[k] * change(reach * rows[r][k]);
    return objective.cost(point);
  };
  return groups.map((group) => {
    const members = [...new Set(group.flatMap((r) => moved[r]))].sort((a, b) => a - b);
    const total = (change: (step: number) => number): number =>
      group.reduce((cost, r) => cost + costAlong(r, change), 0);
    const sums = members.length > group.length && total((step) => step) < total(Math.expm1);
    const combinations = members.filter((k) => !leads.includes(k)).map((k) =>
      unknowns[order[k]].key + group.filter((r) => moved[r].includes(k)).map((r) => {
        const { key } = unknowns[order[leads[r]]];
        const value = -rows[r][k] * (sums ? scale[k] / scale[leads[r]] : 1), size = sizeOf(value);
        return sums
          ? ` ${value > 0 ? "+" : "-"} ${size && `${size} * `}${key}`
          : ` ${value > 0 ? "*" : "/"} ${key}${size && `^${size}`}`;
      }).join("")
    );
    return { unknowns: members.map((k) => order[k]), combinations };
  });
}
