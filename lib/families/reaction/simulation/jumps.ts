/**
 * Carries the state and its sensitivities across discontinuities.
 *
 * Let a jump y⁺ = a(τ, y⁻, p) happen at a time τ that moves with a parameter at the rate τ′. With f⁻
 * and f⁺ the slopes on either side, s⁺ = ∂a/∂y·(s⁻ + f⁻τ′) + ∂a/∂p + ∂a/∂t·τ′ − f⁺τ′. Where τ is a
 * root of g, τ′ is −(dg/dp) / (dg/dt).
 */
import { listOf, quote } from "../../../base/text.ts";
import { Consistency } from "../../../numeric/ode/consistent.ts";
import { EventFinder, levelOf } from "../../../numeric/ode/event_finder.ts";
import type { Integrator } from "../../../numeric/ode/integrator.ts";
import type { Dynamics } from "./dynamics.ts";
import type { Effect } from "./equations.ts";
import { stoppedAt } from "./failure.ts";
import type { Linearized } from "./linearized.ts";

/** Applies an event to the state, and gives the sensitivities the jump that follows from it. Everything here works on the integrator's state vector. */
export class Jumps {
  /** τ′ of the present jump for each block; the first entry is not used. */
  readonly shift: Float64Array;
  readonly finder: EventFinder;
  readonly #y: Float64Array;
  readonly #consistency: Consistency | undefined;
  /** The unknowns and then their slopes, and a view of the slopes. */
  readonly #motion: Float64Array;
  readonly #slope: Float64Array;
  readonly #values: Float64Array;
  readonly #rates: Float64Array;
  /** Whether each conditional event has fired since the last step. */
  readonly #fired: Uint8Array;
  #shifted = false;
  /** Is told of the end of each jump, with its {@link shift} if the jump has one. */
  onClose: ((t: number, shift?: Float64Array) => void) | undefined;

  constructor(readonly dynamics: Dynamics, integrator: Integrator) {
    const { size, blocks, mass, p, equations } = dynamics;
    const most = Math.max(1, size, equations.watches.length, equations.conditional.length);
    this.#y = integrator.y;
    this.shift = new Float64Array(blocks);
    this.#motion = new Float64Array(2 * size);
    this.#slope = this.#motion.subarray(size);
    this.#values = new Float64Array(most * blocks);
    this.#rates = new Float64Array(most);
    this.#fired = new Uint8Array(equations.conditional.length);
    if (mass.includes(0)) this.#consistency = new Consistency(dynamics, integrator.tolerance);
    this.finder = new EventFinder(
      integrator,
      equations.levelings,
      (t, y, out) => equations.watched.values(t, y, p, out),
    );
  }

  /** Starts a jump whose {@link shift} has been set. */
  open(t: number): void {
    this.#shifted = false;
    for (let k = 1; k < this.shift.length; k++) this.#shifted ||= this.shift[k] !== 0;
    if (this.#shifted) this.#carry(t, 1);
  }

  /** Starts the jump at a root of watch `w`. */
  openAtRoot(t: number, w: number): void {
    const { p, blocks, equations: { watched, watches } } = this.dynamics;
    if (blocks > 1) {
      this.#findSlope(t);
      watched.rates(t, this.#motion, p, this.#rates);
      watched.tangent(t, this.#y, p, this.#values);
    }
    for (let k = 1; k < blocks; k++) {
      const shift = -this.#values[k * watches.length + w] / this.#rates[w];
      this.shift[k] = Number.isFinite(shift) ? shift : 0;
    }
    this.open(t);
  }

  /** Makes an effect's assignments. Returns whether they changed a value. */
  apply(t: number, { targets, values }: Effect): boolean {
    return this.assign(targets, this.measure(t, values));
  }

  /**
   * Some values within an open jump, and then their total derivatives by each parameter, in an
   * array that the next call overwrites.
   */
  measure(t: number, values: Linearized): Float64Array {
    const { p, size, blocks } = this.dynamics, y = this.#y, out = this.#values;
    values.tangent(t, y, p, out);
    if (!this.#shifted) return out;
    for (let i = 0; i < 2 * size; i++) this.#motion[i] = i < size ? y[i] : 0;
    values.rates(t, this.#motion, p, this.#rates);
    const count = values.exprs.length;
    for (let k = 1; k < blocks; k++) {
      for (let j = 0; j < count; j++) out[k * count + j] += this.#rates[j] * this.shift[k];
    }
    return out;
  }

  /** Sets some unknowns to what {@link measure} gave. Returns whether that changed a value. */
  assign(targets: readonly number[], values: Float64Array): boolean {
    const { size, blocks } = this.dynamics, y = this.#y;
    let changed = false;
    for (let j = 0; j < targets.length; j++) {
      changed ||= y[targets[j]] !== values[j];
      for (let k = 0; k < blocks; k++) y[k * size + targets[j]] = values[k * targets.length + j];
    }
    return changed;
  }

  /** Ends a jump: sets the switches, fires the events whose conditions hold, and goes back to `t`. */
  close(t: number): void {
    this.settle(t);
    const { conditional } = this.dynamics.equations;
    for (let e = this.nextCondition(t); e >= 0; e = this.nextCondition(t)) {
      this.#fired[e] = 1;
      if (this.apply(t, conditional[e])) this.settle(t);
    }
    this.onClose?.(t, this.#shifted ? this.shift : undefined);
    if (this.#shifted) this.#carry(t, -1);
    this.#shifted = false;
  }

  /** Lets each conditional event fire again. */
  rearm(): void {
    for (let e = 0; e < this.#fired.length; e++) this.#fired[e] = 0;
  }

  /** The first conditional event that is armed and whose condition holds, or −1. */
  nextCondition(t: number): number {
    const { p, equations } = this.dynamics, fired = this.#fired;
    if (fired.length > 0) equations.conditions(t, this.#y, p, this.#values);
    for (let e = 0; e < fired.length; e++) if (!fired[e] && this.#values[e] !== 0) return e;
    return -1;
  }

  /** Brings the switches and the algebraic unknowns into line with the rest of the state. */
  settle(t: number): void {
    const { p, equations: { watches, levelings, layout } } = this.dynamics;
    const { values, levels } = this.finder, consistency = this.#consistency;
    // A switch's argument can hold other switches and algebraic unknowns, which depend on switches.
    for (let round = 0, moved = true; moved && round <= watches.length + 1; round++) {
      const solved = consistency?.solve(t, this.#y) ?? true;
      moved = false;
      if (watches.length > 0) this.finder.evaluate(t, this.#y, values);
      for (let w = 0; w < watches.length; w++) {
        const level = levels[w] = levelOf(levelings[w], values[w]) || 0, { slot } = watches[w];
        if (slot < 0 || p[slot] === level) continue;
        p[slot] = level;
        moved = true;
      }
      if (solved || (moved && round <= watches.length)) continue;
      const names = listOf(Array.from(consistency!.rows, (i) => quote(layout.x[i])));
      const cure = "give a first guess as an initial value";
      throw stoppedAt(t, `no solution of the algebraic equations for ${names} was found; ${cure}`);
    }
  }

  /** Adds `sign` times f·τ′ to the sensitivities. */
  #carry(t: number, sign: number): void {
    const { size, blocks } = this.dynamics, y = this.#y;
    this.#findSlope(t);
    for (let k = 1; k < blocks; k++) {
      for (let i = 0; i < size; i++) y[k * size + i] += sign * this.#slope[i] * this.shift[k];
    }
    if (sign < 0) this.#consistency?.solve(t, y);
  }

  #findSlope(t: number): void {
    const { dynamics } = this, slope = this.#slope, consistency = this.#consistency;
    for (let i = 0; i < slope.length; i++) this.#motion[i] = this.#y[i];
    dynamics.derivative(t, this.#y, slope);
    if (!consistency?.linearize(t, this.#y)) return;
    dynamics.equations.rhs.rates(t, this.#motion, dynamics.p, this.#rates);
    consistency.cancel(this.#rates, slope);
  }
}
