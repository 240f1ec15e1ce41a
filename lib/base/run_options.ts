import { setImmediate } from "node:timers";
import { z } from "../deps/zod.ts";
import { offered } from "./offer.ts";

/** How far a long piece of work has come. */
export interface Progress {
  /** What is being done now, in a few words. */
  stage: string;
  /** The units of work that are finished. */
  done: number;
  /** The most units of work that this stage can take. */
  total: number;
}

/** The options that all long or random work takes. */
export interface RunOptions<Report extends Progress = Progress> {
  /** Fixes every random choice, so that the result is the same on any machine. Default 1. */
  seed?: number;
  /** Stops the work. */
  signal?: AbortSignal;
  /** Called as the work advances. */
  onProgress?: (progress: Report) => void;
  /** The most threads to use, this one included. Default: one per core. Results do not change. */
  threads?: number;
}

/** A schema for a function of the user's. */
export function callbackSchema<Callback>(): z.ZodType<Callback> {
  return z.custom<Callback>((value) => typeof value === "function", "must be a function");
}

/** The schema's keys for {@link RunOptions}, to spread into a larger one. */
export const runOptionsShape = {
  seed: offered(z.int().min(0).default(1), { help: "fixes every random choice", value: "number" }),
  signal: z.custom<AbortSignal>((value) => value instanceof AbortSignal, "must be an AbortSignal")
    .optional(),
  onProgress: callbackSchema<(progress: Progress) => void>().optional(),
  threads: offered(z.int().min(1).optional(), {
    help: "the most threads to use (default: one per core)",
    value: "count",
  }),
};

const SLICE_MS = 20;

/** Lets a long loop give timers, messages and signals their turn: `if (due()) await pause()`. */
export class Pacer {
  #last = performance.now();

  /** Whether the loop has held the thread for a whole time slice. */
  due(): boolean {
    return performance.now() - this.#last > SLICE_MS;
  }

  /** Waits for one turn of the event loop. */
  async pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#last = performance.now();
  }
}
