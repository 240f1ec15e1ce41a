/** One bifurcation diagram: all states at some values, and the branches through them. */
import { Pacer } from "../../../base/run_options.ts";
import { formatNumber } from "../../../base/text.ts";
import { linspace } from "../../../numeric/stats/statistics.ts";
import type { ReactionModel } from "../reaction_model.ts";
import type { Balance } from "./balance.ts";
import { completenessOf, solveCells } from "./cells.ts";
import { Curve, distance, type Node } from "./curve.ts";
import type { FoundStates } from "./find.ts";
import type { BifurcationSettings } from "./options.ts";
import { type Cut, reversed, SAME, trace } from "./trace.ts";
import type { BifurcationDiagram, Branch } from "./types.ts";

/** A diagram, and the greatest size of each output at the sampled values, to frame its chart. */
export interface Drawn {
  diagram: BifurcationDiagram;
  reach: Record<string, number>;
}

/** Values across a range. None inside it is round, since bifurcations often are. */
function samplesOf([low, high]: [number, number], count: number): number[] {
  const inner = linspace(low, high, count).slice(1, -1).map((value) =>
    value + 0.0618034 * (high - low) / count
  );
  const least = low > 0 ? low : 1e-5 * high, decades = Math.log10((inner[0] ?? high) / least);
  const small = low < 0 || decades < 1
    ? []
    : linspace(0, decades, 2 + Math.ceil(decades * count / 16)).slice(1, -1);
  return [...inner, ...small.map((decade) => 1.0137 * least * 10 ** decade), low, high];
}

class Sweep {
  readonly cuts: Cut[] = [];
  readonly branches: Branch[] = [];
  readonly lost: number[] = [];
  readonly #arcs: [Node, Node][] = [];
  readonly #pacer = new Pacer();

  constructor(
    readonly curve: Curve,
    readonly limits: { maxStep: number; size: number },
    readonly signal?: AbortSignal,
  ) {}

  /** The outputs at a point, which rounding may have taken just below zero. */
  valuesAt(y: Float64Array): Record<string, number> {
    const { balance, last, floors } = this.curve;
    balance.p[0] = y[last];
    return balance.values(y.map((value, i) => Math.abs(value) < 1e-9 * floors[i] ? 0 : value));
  }

  #addPiece(nodes: Node[]): void {
    const { last } = this.curve, [first, final] = [nodes[0], nodes.at(-1)!];
    if (nodes.length < 4 && distance(first.y, final.y, first.weights) < SAME) return;
    if (first.y[last] > final.y[last]) nodes.reverse();
    const { stability } = nodes[nodes.length >> 1].spectrum;
    const rows = nodes.map(({ y }) => this.valuesAt(y));
    this.branches.push({
      stable: stability === "stable",
      stability,
      parameter: nodes.map(({ y }) => y[last]),
      values: Object.fromEntries(
        Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]),
      ),
      oscillatory: nodes.map(({ spectrum }) => spectrum.eigenvalues.some(([, im]) => im !== 0)),
    });
  }

  /** Follows the branch through a state both ways, unless that has been done. */
  async follow(y: Float64Array): Promise<void> {
    const { curve, limits } = this;
    if (this.#arcs.some(([from, to]) => curve.passes(from, to, y))) return;
    const start = curve.nodeNear(y, curve.axis);
    if (!start) return;
    const onStep = (from: Node, to: Node): Promise<void> | undefined => {
      this.#arcs.push([from, to]);
      this.signal?.throwIfAborted();
      return this.#pacer.due() ? this.#pacer.pause() : undefined;
    };
    const halves: Node[][] = [];
    for (const node of [start, reversed(start)]) {
      const { items, end } = await trace(curve, node, limits, onStep), pieces = [[node]];
      for (const item of items) {
        pieces.at(-1)!.push("y" in item ? item : item.before);
        if ("y" in item) continue;
        if (item.kind) this.cuts.push(item);
        if (!item.after.outside) pieces.push([item.after]);
      }
      if (end === "lost") this.lost.push(pieces.at(-1)!.at(-1)!.y[curve.last]);
      halves.push(pieces.shift()!);
      if (end === "loop") halves.push(pieces.pop()?.reverse() ?? []);
      for (const piece of pieces) this.#addPiece(piece);
      if (end === "loop") break;
    }
    this.#addPiece([...halves[1].slice(1).reverse(), ...halves[0]]);
  }

  /** The distinct bifurcations. The turn of a branch at a pitchfork is no fold of its own. */
  points(): Cut[] {
    const rank = ({ kind }: Cut): number => kind === "branch" ? 0 : 1, kept: Cut[] = [];
    for (const cut of [...this.cuts].sort((a, b) => rank(a) - rank(b) || a.error - b.error)) {
      const { y, weights } = cut.before;
      const repeats = kept.some(({ kind, before }) =>
        kind === "branch"
          ? distance(before.y, y, weights) < 10 * SAME
          : kind === cut.kind && distance(before.y, y, weights) < SAME / 100
      );
      if (!repeats) kept.push(cut);
    }
    return kept.sort((a, b) => a.before.y.at(-1)! - b.before.y.at(-1)!);
  }
}

/**
 * The diagram over the balance's first free parameter.
 *
 * @param others The values of its other free parameters.
 */
export async function drawDiagram(
  model: ReactionModel,
  balance: Balance,
  range: [number, number],
  others: number[],
  settings: BifurcationSettings,
): Promise<Drawn> {
  const { free: [parameter], names, outputs } = balance.posed, [low, high] = range;
  const found: FoundStates[] = [];
  const seedsAt = async (values: number[]): Promise<Float64Array[]> => {
    const cells = await solveCells(model, balance, settings, values.map((v) => [v, ...others]));
    balance.p.set(others, 1);
    // A rate constant of 0 at an end of the range makes a continuum that is of no interest.
    found.push(...cells.filter((_, k) => !range.includes(values[k])));
    return cells.flatMap(({ roots }, k) =>
      roots.flatMap(({ x, isolated, multiple }) =>
        isolated && !multiple ? [Float64Array.of(...x, values[k])] : []
      )
    );
  };
  const seeds = await seedsAt([low + 0.4142136 * (high - low)]);
  const samples = settings.samples ?? (found[0].work <= 150 ? 33 : found[0].work <= 600 ? 9 : 3);
  seeds.push(...await seedsAt(samplesOf(range, samples)));
  const sizes = names.map((_, i) => seeds.map((y) => Math.abs(y[i])).filter((size) => size > 0));
  const size = sizes.flat().reduce((most, size) => Math.max(most, size), 0) || 1;
  const floors = Float64Array.from(
    sizes,
    (list) => list.reduce((least, size) => Math.min(least, size), size) / 10,
  );
  const curve = new Curve(balance, range, floors), { last } = curve;
  const maxStep = settings.maxStep ?? (high - low) / 200;
  const sweep = new Sweep(curve, { maxStep, size: 1e6 * size }, settings.signal);
  for (const y of seeds) await sweep.follow(y);
  // The branches that leave a branch point are picked up just beside it.
  for (let round = 0, done = new Set<Cut>(); round < 4; round++) {
    const fresh = sweep.points().filter((cut) => cut.kind === "branch" && !done.has(cut));
    const beside = fresh.flatMap((cut) => {
      const { y, weights } = cut.before;
      done.add(cut);
      return [-1e-3, 1e-3].map((share) => y[last] + share * weights[last]);
    });
    for (const y of await seedsAt(beside.filter((value) => value > low && value < high))) {
      await sweep.follow(y);
    }
  }
  const points = sweep.points().map(({ kind, frequency, before, after }) => {
    const y = before.y.map((value, i) => (value + after.y[i]) / 2);
    return {
      kind: kind!,
      parameter: y[last],
      values: sweep.valuesAt(y),
      ...frequency && { frequency },
    };
  });
  const { complete, warnings } = completenessOf(balance, found, "Only isolated states are drawn.");
  if (sweep.lost.length > 0) {
    const places = [...new Set(sweep.lost.map((value) => formatNumber(value)))].slice(0, 5);
    warnings.push({
      code: "branch-lost",
      message: `A branch could not be followed past ${parameter} = ${places.join(", ")}, where a ` +
        "rate may jump or be undefined. A bifurcation there is not listed.",
    });
  }
  const rows = [...seeds.map((y) => sweep.valuesAt(y)), ...points.map(({ values }) => values)];
  return {
    diagram: {
      ...{ parameter, range, points, branches: sweep.branches },
      ...{ complete: complete && sweep.lost.length === 0, warnings },
    },
    reach: Object.fromEntries(outputs.map(({ name }) => [
      name,
      rows.reduce((most, row) => Math.max(most, Math.abs(row[name]) || 0), 0),
    ])),
  };
}
