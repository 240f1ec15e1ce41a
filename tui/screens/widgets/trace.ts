import { formatNumber } from "../../../lib/front_end.ts";
import { asciichart } from "../deps.ts";
import { paint } from "../lines.ts";
import type { Size } from "../screen.ts";

const LABEL = 8;

/**
 * The lowest objective against the evaluations. Both axes are logarithmic, since most of the fall
 * comes in the first few evaluations.
 */
export function traceLines(trace: [number, number][], { width, height }: Size): string[] {
  const title = paint.bold("Search: sum of squares");
  const points = trace.filter(([, objective]) => objective > 0);
  if (points.length === 0) return [title];
  const [first, last] = [Math.max(1, points[0][0]), Math.max(1, points.at(-1)![0])];
  const columns = Math.max(2, width - LABEL - 2), rows = Math.max(1, height - 3);
  let at = 0;
  const logs = Array.from({ length: columns }, (_, c) => {
    const evaluations = first * (last / first) ** (c / (columns - 1)) + 1e-6;
    while (at + 1 < points.length && points[at + 1][0] <= evaluations) at++;
    return Math.log10(points[at][1]);
  });
  // asciichart rounds both ends to rows, so it is given whole rows to keep its height exact.
  const low = Math.min(...logs), step = (Math.max(...logs) - low) / rows || 1;
  const chart: string = asciichart.plot(logs.map((log) => 1 + Math.round((log - low) / step)), {
    offset: 2,
    format: (row: number) => formatNumber(10 ** (low + (row - 1) * step), 3).padStart(LABEL),
  });
  const ends = [String(first), String(last)];
  const middle = "evaluations".padStart((columns + 11 >> 1) - ends[0].length);
  return [
    title,
    ...chart.split("\n").map((line) => line.trimEnd()),
    " ".repeat(LABEL) + (ends[0] + middle).padEnd(columns - ends[1].length) + ends[1],
  ];
}
