import { compile, type Kernel, type Layout } from "../../expr/compile.ts";
import { differentiate, type Entry, sparseJacobian } from "../../expr/differentiate.ts";
import type { Expr } from "../../expr/tree.ts";

interface Slopes {
  /** Writes the expressions' values, and after them the entries by the state and by parameters. */
  kernel: Kernel;
  scratch: Float64Array;
  /** The number of entries by the state. */
  byState: number;
  rows: Int32Array;
  /** An entry's unknown, or its parameter's block. */
  columns: Int32Array;
}

/**
 * Compiled expressions, with their derivatives along a solution. The derivatives are compiled when
 * they are first used. One that is not finite, such as that of √x at 0, counts as zero.
 */
export class Linearized {
  /** Writes the values. */
  readonly values: Kernel;
  #entries: Entry[] | undefined;
  #slopes: Slopes | undefined;
  #byTime: Kernel | undefined;

  /** @param by The parameters whose sensitivities follow the state in a state vector. */
  constructor(
    readonly exprs: readonly Expr[],
    readonly layout: Layout,
    readonly by: readonly string[],
  ) {
    this.values = compile(exprs, layout);
  }

  /** The derivatives by the unknowns. */
  get entries(): Entry[] {
    return this.#entries ??= sparseJacobian(this.exprs, this.layout.x);
  }

  /** Writes the values, then their total derivatives by each parameter in turn. */
  tangent(t: number, y: Float64Array, p: Float64Array, out: Float64Array): void {
    if (this.by.length === 0) return this.values(t, y, p, out);
    const { kernel, scratch, byState, rows, columns } = this.#slopes ?? this.#compile();
    const count = this.exprs.length, size = this.layout.x.length;
    const end = count * (this.by.length + 1);
    kernel(t, y, p, scratch);
    for (let i = 0; i < count; i++) out[i] = scratch[i];
    for (let i = count; i < end; i++) out[i] = 0;
    for (let e = 0; e < rows.length; e++) {
      const slope = scratch[count + e];
      if (!Number.isFinite(slope)) continue;
      if (e >= byState) out[columns[e] * count + rows[e]] += slope;
      else {
        for (let to = count + rows[e], from = size + columns[e]; to < end; to += count) {
          out[to] += slope * y[from];
          from += size;
        }
      }
    }
  }

  /** Writes the derivatives by time, where the unknowns change at `slope`. */
  rates(t: number, y: Float64Array, p: Float64Array, slope: Float64Array, out: Float64Array): void {
    const { kernel, scratch, byState, rows, columns } = this.#slopes ?? this.#compile();
    this.#byTime ??= compile(this.exprs.map((expr) => differentiate(expr, "t")), this.layout);
    this.#byTime(t, y, p, out);
    kernel(t, y, p, scratch);
    for (let e = 0; e < byState; e++) {
      const entry = scratch[this.exprs.length + e];
      if (Number.isFinite(entry)) out[rows[e]] += entry * slope[columns[e]];
    }
  }

  #compile(): Slopes {
    const byParameter = sparseJacobian(this.exprs, this.by)
      .map((entry) => ({ ...entry, column: entry.column + 1 }));
    const all = [...this.entries, ...byParameter];
    return this.#slopes = {
      kernel: compile([...this.exprs, ...all.map(({ expr }) => expr)], this.layout),
      scratch: new Float64Array(this.exprs.length + all.length),
      byState: this.entries.length,
      rows: Int32Array.from(all, ({ row }) => row),
      columns: Int32Array.from(all, ({ column }) => column),
    };
  }
}
