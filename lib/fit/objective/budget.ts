import { SolveError } from "../../base/errors.ts";

/** Thrown through the search to end it early. It never leaves the engine. */
export class Stop extends Error {
  constructor(readonly status: "max-evaluations" | "aborted") {
    super(status);
  }
}

/** Counts evaluations of blocks. One evaluation of the model is one of every block. */
export class EvaluationBudget {
  /** The evaluations of single blocks so far. */
  spent = 0;
  /** The most evaluations of the model that are allowed. */
  limit = Infinity;
  signal?: AbortSignal;
  /** Why the model last could not be evaluated. */
  failure?: string;

  constructor(readonly blocks: number) {}

  /** The evaluations of the model so far. */
  get evaluations(): number {
    return Math.ceil(this.spent / this.blocks);
  }

  /** Call before evaluating a block. */
  charge(): void {
    if (this.signal?.aborted) throw new Stop("aborted");
    if (this.spent >= this.limit * this.blocks) throw new Stop("max-evaluations");
    this.spent++;
  }

  /** Returns NaN for an error that only rejects a point, and throws any other again. */
  reject(error: unknown): number {
    if (!(error instanceof SolveError)) throw error;
    this.failure = error.message;
    return NaN;
  }
}
