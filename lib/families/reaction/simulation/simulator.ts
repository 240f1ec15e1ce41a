import { formatNumber, quote } from "../../../base/text.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import { type Expr, ref, sub } from "../../../expr/tree.ts";
import { Integrator, type MethodChoice } from "../../../numeric/ode/integrator.ts";
import type { System } from "../system.ts";
import { Calendar, slack } from "./calendar.ts";
import { Course } from "./course.ts";
import { passDepletion } from "./depletion.ts";
import { Dynamics } from "./dynamics.ts";
import { EdgeEvents } from "./edge_events.ts";
import { equationsOf } from "./equations.ts";
import { outOfSteps, stoppedAt, stuck } from "./failure.ts";
import { Jumps } from "./jumps.ts";
import { measureScales } from "./scale.ts";

/** What stays the same from one run to the next. Keys are parameters' names, or `"A(0)"`. */
export interface SimulatorSetup {
  /** Values in the base units that replace the model's. Every key with no default needs one. */
  values?: ReadonlyMap<string, number>;
  /** The keys whose values each run is given. */
  varying?: readonly string[];
  /** The keys to find sensitivities to. Each has a number: its default, or one from above. */
  sensitivities?: readonly string[];
  /** An expression that ends a run when it reaches {@link Simulator.threshold}, from either side. */
  stopAt?: Expr;
  rtol?: number;
  atol?: number;
  method?: MethodChoice;
  maxStep?: number;
  maxSteps?: number;
}

/** The default relative tolerance. */
export const RTOL = 1e-8;
/** By default a value is followed to `rtol` down to this share of its scale. */
const DEPTH = 1e-6;
/** Equations that name the time take at least this many steps, so that a pulse is seen. */
const DRIVEN_STEPS = 100;
/** This many located events in a row that barely advance the time will never end. */
const MAX_CHATTER = 200;

/** Solves one system again and again. Compiled code is shared by all simulators of a system. */
export class Simulator {
  /** The last run. Its readers serve every run. */
  readonly course: Course;
  readonly integrator: Integrator;
  /** The value of `stopAt` that ends a run. */
  threshold = 0;
  /** Whether the last run ended at the threshold. */
  stopped = false;
  readonly #dynamics: Dynamics;
  readonly #jumps: Jumps;
  readonly #calendar: Calendar;
  readonly #edges: EdgeEvents | undefined;
  /** The places in `p` of the varying values, and of those with sensitivities. */
  readonly #varying: Int32Array;
  readonly #by: Int32Array;
  readonly #scales: Float64Array;
  readonly #slope: Float64Array;
  readonly #maxSteps: number;
  #scaled = false;
  /** The side of the threshold that the run started on. */
  #side = 0;
  #chatter = 0;
  /** The span of the last run, if it was finished. */
  #start = NaN;
  #end = NaN;

  constructor(system: System, readonly setup: SimulatorSetup = {}) {
    const { values = new Map(), varying = [], sensitivities = [], stopAt } = setup;
    const stop = stopAt && sub(stopAt, ref("#level"));
    const isSet = (key: string): boolean => values.has(key) || varying.includes(key);
    const equations = equationsOf(system, isSet, sensitivities, stop);
    const dynamics = this.#dynamics = new Dynamics(equations);
    equations.given.forEach(({ key, value }, i) => {
      dynamics.p[i] = values.get(key) ?? (value ? evaluate(value, () => NaN) : NaN);
    });
    const place = (key: string): number => equations.given.findIndex((one) => one.key === key);
    this.#varying = Int32Array.from(varying, place);
    this.#by = Int32Array.from(sensitivities, place);
    this.integrator = new Integrator(dynamics);
    this.integrator.tolerance.rtol = setup.rtol ?? RTOL;
    this.#jumps = new Jumps(dynamics, this.integrator);
    this.#calendar = new Calendar(dynamics, this.#jumps);
    if (equations.edges.length > 0) {
      this.#edges = new EdgeEvents(dynamics, this.integrator.y, this.#jumps);
    }
    this.course = new Course(dynamics);
    this.#scales = new Float64Array(dynamics.size);
    this.#slope = new Float64Array(dynamics.size);
    // Every step is kept, so a large system may take fewer.
    const affordable = Math.floor(4e6 / this.integrator.y.length);
    this.#maxSteps = setup.maxSteps ?? Math.max(10_000, Math.min(1e6, affordable));
  }

  /**
   * Solves from `start` to `end`, or to the threshold, and leaves the solution in {@link course}.
   *
   * @param values One for each varying key.
   * @throws {SolveError} Saying when and in which unknown, if the solution cannot be continued.
   */
  run(start: number, end: number, values: ArrayLike<number> = []): void {
    const { integrator, course } = this, calendar = this.#calendar, { y } = integrator;
    if (this.#repeats(start, end, values)) return;
    this.#start = NaN;
    this.#begin(start, end, values);
    for (let t = start;; t = integrator.t) {
      calendar.turnCorners(t);
      calendar.keep(t, false);
      this.#edges?.fire(t);
      if (!this.#crossed() && calendar.hasLate(t)) {
        course.addPoint(t, y, true);
        calendar.keep(t, true);
        this.#edges?.fire(t);
      }
      if (this.#crossed() || t >= end) break;
      if (!this.#scaled) this.#scale(t, end - start);
      course.noteModes();
      integrator.restart(t);
      const next = Math.min(calendar.next(), this.#edges?.next() ?? Infinity);
      this.#advance(next < end - slack(end) ? next : end, end - start);
    }
    course.addPoint(integrator.t, y, false);
    this.#start = start;
    this.#end = end;
  }

  /** Whether the last run was this one, as it often is near the end of a fit. */
  #repeats(start: number, end: number, values: ArrayLike<number>): boolean {
    const { p } = this.#dynamics, varying = this.#varying;
    for (let k = 0; k < varying.length; k++) if (p[varying[k]] !== values[k]) return false;
    return start === this.#start && end === this.#end && p[p.length - 1] === this.threshold;
  }

  #begin(start: number, end: number, values: ArrayLike<number>): void {
    const { integrator, setup } = this, { y, tolerance } = integrator, jumps = this.#jumps;
    const { p, size, equations } = this.#dynamics;
    for (let k = 0; k < this.#varying.length; k++) p[this.#varying[k]] = values[k];
    for (let k = 0; k < this.#by.length; k++) {
      tolerance.magnitudes[k + 1] = Math.abs(p[this.#by[k]]) || 1;
    }
    for (let i = equations.given.length; i < p.length; i++) p[i] = 0;
    p[p.length - 1] = this.threshold;
    equations.initial.tangent(start, y, p, y);
    for (let i = 0; i < size; i++) {
      if (Number.isFinite(y[i])) continue;
      throw stoppedAt(start, `${quote(equations.layout.x[i])} starts at ${formatNumber(y[i])}`);
    }
    this.course.clear();
    this.stopped = false;
    this.#chatter = 0;
    integrator.longest = setup.maxStep ??
      (equations.driven ? (end - start) / DRIVEN_STEPS : Infinity);
    integrator.begin(start, setup.method);
    this.#calendar.begin(start, y);
    this.#scale(start, end - start);
    jumps.rearm();
    this.#edges?.begin();
    jumps.close(start);
    // Algebraic unknowns were only guesses, and switches were not set.
    if (equations.watches.length > 0 || equations.system.algebraics.length > 0) {
      this.#scale(start, end - start);
    }
    if (setup.stopAt) this.#side = jumps.finder.levels[equations.watches.length - 1];
  }

  /** Whether the run has reached its threshold. */
  #crossed(): boolean {
    if (!this.setup.stopAt) return false;
    const { levels } = this.#jumps.finder;
    return this.stopped ||= this.#side === 0 || levels[levels.length - 1] !== this.#side;
  }

  #scale(t: number, span: number): void {
    const { y, tolerance: { atol, rtol } } = this.integrator, scales = this.#scales;
    this.#scaled = measureScales(this.#dynamics, t, y, span, this.#slope, scales);
    const share = Math.max(DEPTH * rtol, 1e-15);
    for (let i = 0; i < atol.length; i++) atol[i] = this.setup.atol ?? share * scales[i];
  }

  /** Steps up to `stop`, or up to and across the first event that is found on the way. */
  #advance(stop: number, span: number): void {
    const { integrator, course } = this, jumps = this.#jumps;
    const { watches } = this.#dynamics.equations;
    do {
      if (!integrator.step(stop)) {
        if (passDepletion(this.#dynamics, integrator, span)) return jumps.close(integrator.t);
        throw stuck(this.#dynamics, integrator, this.#scales);
      }
      if (integrator.steps > this.#maxSteps) {
        throw outOfSteps(this.#dynamics, integrator, {
          span,
          maxSteps: this.#maxSteps,
          maxStep: this.setup.maxStep,
        });
      }
      course.addStep(integrator);
      jumps.rearm();
      const root = watches.length > 0 ? jumps.finder.find() : NaN;
      if (!Number.isNaN(root)) return this.#cross(root, span);
      if (jumps.nextCondition(integrator.t) >= 0 && this.#refire(integrator.t)) return;
    } while (integrator.t < stop);
  }

  /** Fires the events whose conditions still hold after a step. Returns whether the state moved. */
  #refire(t: number): boolean {
    const { y } = this.integrator, before = this.#slope;
    for (let i = 0; i < before.length; i++) before[i] = y[i];
    this.#jumps.close(t);
    for (let i = 0; i < before.length; i++) if (before[i] !== y[i]) return true;
    return false;
  }

  /** Goes back to a root within the last step, and makes the jump there. */
  #cross(t: number, span: number): void {
    const { integrator } = this, { y } = integrator, jumps = this.#jumps, { finder } = jumps;
    const { watches } = this.#dynamics.equations;
    this.#chatter = t - integrator.from < 1e-10 * Math.min(span, Math.abs(t))
      ? this.#chatter + 1
      : 0;
    if (this.#chatter > MAX_CHATTER) {
      const cause = `${quote(watches[finder.found].text())} switches back and forth without end`;
      throw stoppedAt(t, `${cause}; use two thresholds, or a smooth form such as logistic`);
    }
    integrator.stateAt(t, y);
    integrator.t = t;
    finder.evaluate(t, y, finder.values);
    const roots = watches.flatMap(({ slot }, w) =>
      slot < 0 && finder.changed(w) ? [{ w, value: finder.values[w] }] : []
    );
    if (this.setup.stopAt && roots.at(-1)?.w === watches.length - 1) {
      this.stopped = true;
      return;
    }
    jumps.openAtRoot(t, finder.found);
    this.#edges?.passEqualities(t);
    for (const effect of new Set(roots.map(({ w }) => watches[w].effect!))) jumps.apply(t, effect);
    jumps.close(t);
    // A root that its event left in place lies past zero only by rounding, and may now turn back.
    for (const { w, value } of roots) {
      if (Math.abs(finder.values[w]) <= Math.abs(value)) finder.levels[w] = 0;
    }
  }
}
