import { formatNumber, quote } from "../../../base/text.ts";
import type { Dynamics } from "./dynamics.ts";
import type { Appointment } from "./equations.ts";
import { stoppedAt } from "./failure.ts";
import type { Jumps } from "./jumps.ts";

/** Times this close to `t` are the same time, written or worked out in another way. */
export function slack(t: number): number {
  return 8 * Number.EPSILON * Math.abs(t);
}

/** Whether output at an appointment's time is the state before it. */
function isLate({ kind }: Appointment): boolean {
  return kind === "dose" || kind === "strict step";
}

/** Keeps a run's appointments: steps, timed events, doses, and the corners of inputs. */
export class Calendar {
  /** The times and their derivatives, block after block. */
  readonly #times: Float64Array;
  /** When each appointment is next due, and how often it has been kept. */
  readonly #due: Float64Array;
  readonly #kept: Float64Array;
  /** For each input, the position of its next point. */
  readonly #corners: Int32Array;
  #start = 0;

  constructor(readonly dynamics: Dynamics, readonly jumps: Jumps) {
    const { appointments, inputSlots } = dynamics.equations;
    this.#times = new Float64Array(appointments.length * dynamics.blocks);
    this.#due = new Float64Array(appointments.length);
    this.#kept = new Float64Array(appointments.length);
    this.#corners = new Int32Array(inputSlots.length);
  }

  /** Works out the times, and sets the steps and the inputs as they are just before `start`. */
  begin(start: number, y: Float64Array): void {
    const { p, equations: { appointments, times } } = this.dynamics;
    this.#start = start;
    if (appointments.length > 0) times.tangent(start, y, p, this.#times);
    for (let a = 0; a < appointments.length; a++) {
      const appointment = appointments[a], time = this.#times[a];
      const periodic = appointment.kind === "period";
      if (periodic ? !(time > 0) : Number.isNaN(time)) {
        const what = "effect" in appointment ? quote(appointment.effect.text) : "a step";
        const found = formatNumber(time);
        throw stoppedAt(start, `the ${periodic ? "period" : "time"} of ${what} is ${found}`);
      }
      const past = !periodic && time < start - slack(start);
      this.#due[a] = past ? Infinity : periodic ? start + time : time;
      this.#kept[a] = 0;
      if ("slot" in appointment) p[appointment.slot] = past ? 1 : 0;
    }
    for (let i = 0; i < this.#corners.length; i++) this.#corners[i] = 0;
    this.turnCorners(start);
  }

  /** The time of the next appointment or corner. */
  next(): number {
    const { inputs } = this.dynamics.equations.system;
    let next = Infinity;
    for (let a = 0; a < this.#due.length; a++) next = Math.min(next, this.#due[a]);
    for (let i = 0; i < inputs.length; i++) {
      next = Math.min(next, inputs[i].times[this.#corners[i]] ?? Infinity);
    }
    return next;
  }

  /** Sets each input to the line that it follows after `t`. */
  turnCorners(t: number): void {
    const { p, equations: { inputSlots, system: { inputs } } } = this.dynamics;
    for (let i = 0; i < inputs.length; i++) {
      const { times, values } = inputs[i], slot = inputSlots[i];
      while (times[this.#corners[i]] <= t + slack(t)) this.#corners[i]++;
      const to = this.#corners[i],
        from = Math.max(to - 1, 0),
        held = to === 0 || to === times.length;
      p[slot] = values[from];
      p[slot + 1] = held ? 0 : (values[to] - values[from]) / (times[to] - times[from]);
      p[slot + 2] = times[from];
    }
  }

  /** Keeps the appointments that are due at `t`: either the late ones, or all the others. */
  keep(t: number, late: boolean): void {
    const { p, blocks, equations: { appointments } } = this.dynamics, { jumps } = this;
    const count = appointments.length;
    for (let a = 0; a < count; a++) {
      const appointment = appointments[a], { kind } = appointment;
      if (this.#due[a] > t + slack(t) || isLate(appointment) !== late) continue;
      const round = ++this.#kept[a];
      this.#due[a] = kind === "period" ? this.#start + (round + 1) * this.#times[a] : Infinity;
      if (kind === "break") continue;
      for (let k = 1; k < blocks; k++) jumps.shift[k] = round * this.#times[k * count + a];
      jumps.open(t);
      if ("slot" in appointment) p[appointment.slot] = 1;
      else jumps.apply(t, appointment.effect);
      jumps.close(t);
    }
  }

  /** Whether a late appointment is due at `t`. */
  hasLate(t: number): boolean {
    const { appointments } = this.dynamics.equations;
    for (let a = appointments.length - 1; a >= 0 && isLate(appointments[a]); a--) {
      if (this.#due[a] <= t + slack(t)) return true;
    }
    return false;
  }
}
