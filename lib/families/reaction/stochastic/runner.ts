/** Makes the paths of one plan, here or in a worker. */
import { optionName } from "../../../base/message.ts";
import { Pacer } from "../../../base/run_options.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import { compile, type Kernel } from "../../../expr/compile.ts";
import { type Expr, mul, num } from "../../../expr/tree.ts";
import { propensityExprs } from "../inspect/symbolic.ts";
import { readOutput } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import { parameterReader } from "../values.ts";
import { directStepper } from "./direct.ts";
import { LangevinStepper } from "./langevin.ts";
import { checkedChanges, type Plan } from "./plan.ts";
import { Schedule } from "./schedule.ts";
import { SparseStepper } from "./sparse.ts";
import { TauStepper } from "./tau.ts";
import { ThinningStepper } from "./thinning.ts";
import { type Stepper, Walker } from "./walker.ts";

/** Some runs that share one stream of random numbers. */
export interface Task {
  stream: number;
  runs: number;
}

/** The outputs of a task's runs, as `values[run][time][output]`, and the steps that they took. */
export interface Samples {
  values: Float64Array;
  steps: number;
}

/** Beyond this many reactions, or dependencies, the generated loop is slower than the general one. */
const SMALL = { reactions: 24, species: 40 };
/** The steps between two looks at the clock and the limits. */
const BUDGET = 1 << 18;

export class PathRunner {
  readonly #walker: Walker;
  readonly #schedule: Schedule;
  readonly #stepper: Stepper;
  readonly #outputs: Kernel;
  readonly #row: Float64Array;
  readonly #pacer = new Pacer();

  /** @throws {InputError} If the model makes no sense for the plan's method. */
  constructor(system: System, readonly plan: Plan, readonly signal?: AbortSignal) {
    const valueOf = parameterReader(system, plan.p), scale = num(plan.noiseScaling ?? 1);
    const reactions = system.reactions.map((each) => ({
      ...each,
      noiseScaling: mul(scale, each.noiseScaling),
    }));
    const walker = this.#walker = new Walker(
      { ...system, reactions },
      checkedChanges(system, plan, valueOf),
      plan.maxPopulation,
    );
    walker.t = plan.start;
    this.#schedule = new Schedule(walker, plan.start, valueOf, plan.method !== "langevin");
    this.#stepper = this.#stepperFor(system);
    this.#outputs = compile(
      plan.outputs.map((text) => readOutput(system, text).expr),
      walker.layout,
    );
    this.#row = new Float64Array(plan.outputs.length);
  }

  #stepperFor(system: System): Stepper {
    const { method, start, times, maxChange, maxStep } = this.plan, walker = this.#walker;
    const timed = walker.isTimed([
      ...system.states.map(({ rhs }) => rhs),
      ...system.reactions.map(({ law }) => law),
    ]);
    const limits = {
      maxChange,
      maxStep: maxStep ?? (timed ? (times.at(-1)! - start) / 100 : Infinity),
    };
    if (method === "langevin") {
      return new LangevinStepper(walker, limits, () => this.#schedule.crossed());
    }
    const laws: Expr[] = propensityExprs(system, "simulate");
    const small = laws.length <= SMALL.reactions && system.states.length <= SMALL.species &&
      system.inputs.length === 0;
    const exact = timed
      ? new ThinningStepper(walker, laws)
      : small
      ? directStepper(walker, laws)
      : new SparseStepper(walker, laws);
    return method === "tau" ? new TauStepper(walker, laws, exact, limits) : exact;
  }

  #checkSteps(): void {
    const walker = this.#walker, { maxSteps, method } = this.plan;
    if (walker.steps < maxSteps) return;
    const counts = walker.x.subarray(0, -1),
      most = counts.indexOf(counts.reduce((a, b) => Math.max(a, b), -Infinity));
    const largest = most < 0
      ? ""
      : `, and ${quote(walker.layout.x[most])} stands at ${formatNumber(counts[most])}`;
    const cure = method === "ssa"
      ? `use the method "tau", or raise ${optionName("maxSteps")}`
      : `raise ${optionName("maxSteps")}`;
    throw walker.failure(
      `one run has reached the limit of ${formatNumber(maxSteps)} ${
        method === "ssa" ? "jumps" : "steps"
      }${largest}; unless the population is exploding, ${cure}`,
    );
  }

  /** Does a task. It lets other work have its turn, even within a run. */
  async run({ stream, runs }: Task): Promise<Samples> {
    const { plan } = this, { times } = plan, row = this.#row;
    const walker = this.#walker, schedule = this.#schedule, stepper = this.#stepper;
    const values = new Float64Array(runs * times.length * row.length);
    walker.random.reset(plan.seed, stream);
    let steps = 0;
    for (let run = 0, at = 0; run < runs; run++) {
      [walker.t, walker.steps] = [plan.start, 0];
      walker.x.set(plan.x);
      walker.p.fill(0).set(plan.p);
      walker.setInputs(plan.start);
      schedule.rewind();
      schedule.keep(false);
      stepper.refresh();
      for (let k = 0, look = BUDGET / 16; k < times.length; k++, at += row.length) {
        while (walker.t < times[k]) {
          if (schedule.keep(true)) stepper.refresh();
          const stop = Math.min(times[k], schedule.next()), turn = schedule.turnBefore(stop);
          const alarmed = stepper.advance(
            turn ?? stop,
            Math.min(schedule.restless ? 1 : BUDGET, plan.maxSteps - walker.steps),
          ) || walker.t === turn;
          if (alarmed) schedule.fire();
          if (schedule.keep(false) || alarmed) stepper.refresh();
          if (walker.t < times[k]) this.#checkSteps();
          if (walker.steps < look) continue;
          look = walker.steps + BUDGET / 16;
          if (this.#pacer.due()) await this.#pacer.pause();
          this.signal?.throwIfAborted();
        }
        this.#outputs(walker.t, walker.x, walker.p, row);
        for (let i = 0; i < row.length; i++) values[at + i] = row[i];
      }
      steps += walker.steps;
    }
    return { values, steps };
  }
}
