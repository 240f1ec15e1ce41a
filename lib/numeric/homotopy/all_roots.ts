import { runBatch, type Runner } from "../../base/pool.ts";
import type { RunOptions } from "../../base/run_options.ts";
import { createRandom } from "../sampling/random.ts";
import type { ScaledSystem } from "./system.ts";
import { type PathEnd, PathTracker } from "./tracker.ts";

/** One homotopy, as a worker is sent it. */
export interface Homotopy {
  system: ScaledSystem;
  angles: number[];
  reach: number;
}

const PATHS_IN_TASK = 8;
/** The care that each attempt takes; see {@link PathTracker}. */
const REACHES = [0.1, 0.03, 0.01];

/** Follows the paths from the first number of a task up to its second, and keeps the finite ends. */
export function pathRunner({ system, angles, reach }: Homotopy): Runner<number[], PathEnd[]> {
  const tracker = new PathTracker(system, angles, reach);
  return ([from, to]) =>
    Array.from({ length: to - from }, (_, k) => tracker.track(from + k))
      .filter(({ kind }) => kind !== "infinite");
}

/** Whether two paths end at one simple root, which shows that one of them jumped to the other. */
function hasTwins(ends: PathEnd[]): boolean {
  const simple = ends.filter(({ kind, sizes }) => kind === "regular" && !sizes.includes(0))
    .sort((a, b) => a.sizes[0] - b.sizes[0]);
  return simple.some((a, k) => {
    for (let b; (b = simple[++k])?.sizes[0] < a.sizes[0] * (1 + 1e-9);) {
      const { sizes, angles } = b;
      const gaps = sizes.map((size, i) =>
        Math.abs(size / a.sizes[i] - 1) + Math.abs(Math.sin((angles[i] - a.angles[i]) / 2))
      );
      if (gaps.every((gap) => gap < 1e-9)) return true;
    }
    return false;
  });
}

/**
 * The finite ends of all the paths of a square system, none of whose polynomials is constant.
 * If a path is lost or jumps, all are followed again, more carefully and along other routes.
 */
export async function allRoots(
  system: ScaledSystem,
  { seed = 1, signal, threads, onProgress }: RunOptions,
): Promise<{ ends: PathEnd[]; complete: boolean }> {
  const total = system.degrees.reduce((count, degree) => count * degree, 1);
  const tasks = Array.from(
    { length: Math.ceil(total / PATHS_IN_TASK) },
    (_, k) => [k * PATHS_IN_TASK, Math.min(total, (k + 1) * PATHS_IN_TASK)],
  );
  const gathered: PathEnd[] = [];
  for (const [attempt, reach] of REACHES.entries()) {
    const random = createRandom(seed, attempt), ends: PathEnd[] = [];
    // A real γ would lead real paths into each other.
    const angles = system.rows.map(() => Math.PI * (0.1 + 0.8 * random() + +(random() < 0.5)));
    const homotopy = { system, angles, reach };
    await runBatch({
      tasks,
      run: pathRunner(homotopy),
      remote: { job: "homotopy", setup: () => homotopy },
      onResult(found, k): void {
        ends.push(...found);
        onProgress?.({ stage: "paths", done: tasks[k][1], total });
      },
      signal,
      threads,
    });
    gathered.push(...ends);
    const complete = !ends.some(({ kind }) => kind === "lost") && !hasTwins(ends);
    if (complete) return { ends, complete };
  }
  return { ends: gathered, complete: false };
}
