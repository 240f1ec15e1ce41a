import type { PointLayer } from "../base/chart.ts";

/** The error bars of some points: each one's position, and its two ends. */
export function errorBars(
  { x, y, errors }: PointLayer,
): { x: number; low: number; high: number }[] {
  return Array.from(errors ?? []).flatMap((error, i) => {
    const value = y[i];
    return error && value !== null ? [{ x: x[i], low: value - error, high: value + error }] : [];
  });
}
