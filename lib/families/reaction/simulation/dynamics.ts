import type { Sparsity } from "../../../numeric/linalg/elimination.ts";
import type { OdeSystem } from "../../../numeric/ode/method.ts";
import type { Equations } from "./equations.ts";

/** Compiled equations with one set of values, as the integrator sees them. */
export class Dynamics implements OdeSystem {
  readonly size: number;
  readonly blocks: number;
  readonly mass: Uint8Array;
  /** The given values and the modes, in the equations' layout. */
  readonly p: Float64Array;
  careful = false;

  constructor(readonly equations: Equations) {
    this.size = equations.mass.length;
    this.blocks = equations.by.length + 1;
    this.mass = equations.mass;
    this.p = new Float64Array(equations.layout.p.length);
  }

  get sparsity(): Sparsity {
    return this.equations.sparsity;
  }

  derivative(t: number, y: Float64Array, out: Float64Array): void {
    if (this.careful) this.equations.carefulRhs(t, y, this.p, out);
    else this.equations.rhs.values(t, y, this.p, out);
  }

  variational(t: number, y: Float64Array, out: Float64Array): void {
    if (this.blocks > 1) this.equations.rhs.tangent(t, y, this.p, out);
    if (this.blocks === 1 || this.careful) this.derivative(t, y, out);
  }

  jacobian(t: number, y: Float64Array, out: Float64Array): void {
    this.equations.jacobian(t, y, this.p, out);
    for (let e = 0; e < out.length; e++) if (!Number.isFinite(out[e])) out[e] = 0;
  }
}
