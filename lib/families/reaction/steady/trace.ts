/**
 * Pseudo-arclength continuation. Each step is searched, by bisection, for a change in the number of
 * unstable eigenvalues (a Hopf point), in the parameter's direction (a fold), or in the sign of the
 * bordered Jacobian (a branch point). Lengths are relative; their thresholds are heuristic.
 */
import { chord, type Curve, distance, type Node, scaledDot } from "./curve.ts";
import type { BifurcationPoint } from "./types.ts";

/** A place where a branch is cut in two. */
export interface Cut {
  /** Absent if the stability changes without a bifurcation, as it can where a rate has a kink. */
  kind?: BifurcationPoint["kind"];
  frequency?: number;
  /** The nodes on either side of it, and the distance between them. */
  before: Node;
  after: Node;
  error: number;
}

/** The nodes and cuts from a start in one direction, and why they end. */
export interface Trace {
  items: (Node | Cut)[];
  end: "edge" | "loop" | "lost";
}

/** Cuts nearer to each other than this are one. */
export const SAME = 1e-4;
const [LONGEST, SHORTEST, FINEST] = [0.05, 1e-8, 1e-10];
const MAX_STEPS = 1e5;

function cutBetween(before: Node, after: Node, error: number): Cut {
  const last = before.y.length - 1;
  const turned = before.tangent[last] > 0 !== after.tangent[last] > 0;
  const crossed = Math.abs(before.spectrum.unstable - after.spectrum.unstable);
  const { eigenvalues, flat } = after.spectrum, cut = { before, after, error };
  const slant = ([re, im]: number[]): number => Math.abs(re / im);
  const [pair] = eigenvalues.filter(([, im]) => im > 0).sort((a, b) => slant(a) - slant(b));
  if (before.sign !== after.sign) return { ...cut, kind: "branch" };
  if (turned) return { ...cut, kind: "fold" };
  if (crossed < 2) return cut;
  if (pair && slant(pair) < 1e-4) return { ...cut, kind: "hopf", frequency: pair[1] };
  // Symmetry makes several real eigenvalues cross at once, which leaves the sign as it was.
  return flat ? { ...cut, kind: "branch" } : cut;
}

/** The cuts between two nodes, in order; nothing if they turn out to lie on different branches. */
function cutsBetween(curve: Curve, from: Node, to: Node): Cut[] | undefined {
  const { last } = curve, length = distance(from.y, to.y, from.weights);
  const alike = from.sign === to.sign && from.spectrum.unstable === to.spectrum.unstable &&
    from.tangent[last] > 0 === to.tangent[last] > 0 && from.outside === to.outside;
  if (alike || from.outside) return [];
  // An uneven share keeps clear of a branch point that round numbers put in the very middle.
  const guess = from.y.map((value, i) => value + 0.4937 * (to.y[i] - value));
  const middle = length > FINEST ? curve.nodeNear(guess, chord(from.y, to.y)) : undefined;
  const smooth = middle && distance(middle.y, guess, from.weights) < 0.1 * length &&
    scaledDot(middle.tangent, from.tangent, from.weights) > 0.9;
  if (!smooth) return length < SAME ? [cutBetween(from, to, length)] : undefined;
  const first = cutsBetween(curve, from, middle), second = first && cutsBetween(curve, middle, to);
  return second && [...first, ...second];
}

/** Whether the cubic through two nodes turns back and forth between them, as near a cusp. */
function hidesFolds(from: Node, to: Node): boolean {
  const last = from.y.length - 1, [a, b] = [from.tangent[last], to.tangent[last]];
  const mean = (to.y[last] - from.y[last]) / distance(from.y, to.y, from.weights);
  return a * b > 0 && (3 * mean - a - b) * Math.sign(a) < -0.5 * Math.sqrt(a * b);
}

/**
 * The longest next step that cannot carry an eigenvalue across the axis and back: a little more
 * than it needs to reach the axis at its present pace.
 */
function cautionAfter(from: Node, to: Node): number {
  const [before, now] = [from, to].map(({ spectrum }) =>
    spectrum.eigenvalues.reduce((least, [re]) => Math.min(least, Math.abs(re) || least), Infinity)
  );
  if (!(now < before)) return Infinity;
  return 3 * SAME + 1.2 * distance(from.y, to.y, from.weights) * now / (before - now);
}

/** The node about `h` further on, or at the end of the range if that comes first. */
function stepFrom(curve: Curve, from: Node, h: number): Node | undefined {
  const { last, range: [low, high], axis } = curve, { y, tangent, weights } = from;
  const bound = tangent[last] > 0 ? high : low, room = Math.abs((bound - y[last]) / tangent[last]);
  const guess = y.map((value, i) => value + Math.min(h, room) * tangent[i]);
  if (room <= h) guess[last] = bound;
  let to = curve.nodeNear(guess, room <= h ? axis : tangent);
  if (to && room <= h && bound === low) to = reversed(to);
  if (!to || to.y[last] < low || to.y[last] > high) return undefined;
  // The direction changes abruptly where a rate has a kink, however short the step.
  if (h < 10 * SHORTEST) return distance(to.y, guess, weights) < 30 * h ? to : undefined;
  const straight = distance(to.y, guess, weights) < 0.05 * h + 1e-9 &&
    scaledDot(to.tangent, tangent, weights) >
      0.99 * Math.sqrt(scaledDot(to.tangent, to.tangent, weights));
  return straight && (h < SAME || !hidesFolds(from, to)) ? to : undefined;
}

/** The same node, facing the other way. */
export function reversed(node: Node): Node {
  return { ...node, tangent: node.tangent.map((value) => 0 - value), sign: -node.sign };
}

/**
 * Follows a branch until it leaves the range, turns negative, runs off to infinity or closes.
 *
 * @param limits The longest step in the parameter, and the size that counts as infinite.
 * @param onStep Hears of each step. Its promise is waited for.
 */
export async function trace(
  curve: Curve,
  start: Node,
  limits: { maxStep: number; size: number },
  onStep: (from: Node, to: Node) => Promise<void> | undefined,
): Promise<Trace> {
  const { last, range: [low, high], floors } = curve, items: Trace["items"] = [];
  let [from, h] = [start, 0.01];
  for (let steps = 0; steps < MAX_STEPS + 4 * (high - low) / limits.maxStep; steps++) {
    const rising = from.tangent[last] > 0, left = rising ? high - from.y[last] : from.y[last] - low;
    if (left <= 0 || from.y.some((value, i) => i < last && Math.abs(value) > limits.size)) {
      return { items, end: "edge" };
    }
    h = Math.min(h, LONGEST, limits.maxStep / Math.abs(from.tangent[last]));
    let to = stepFrom(curve, from, h);
    const closed = to && items.length > 5 && curve.passes(from, to, start.y) &&
      scaledDot(from.tangent, start.tangent, from.weights) > 0;
    if (closed) to = start;
    const cuts = to && cutsBetween(curve, from, to);
    if (!to || !cuts) {
      if ((h /= 2) > SHORTEST) continue;
      // The equations may be singular at an end of the range, and undefined below zero.
      const falling = floors.some((floor, i) => from.y[i] < SAME * floor && from.tangent[i] < 0);
      return { items, end: falling || left < SAME * from.weights[last] ? "edge" : "lost" };
    }
    await onStep(from, to);
    const inRange = ({ after: { y, weights } }: Cut): boolean =>
      Math.min(y[last] - low, high - y[last]) > 1e-7 * weights[last];
    items.push(...cuts.filter((cut) => cut.after.outside || inRange(cut)));
    if (to.outside) return { items, end: "edge" };
    items.push(to);
    if (closed) return { items, end: "loop" };
    [from, h] = [to, Math.min(1.5 * h, cautionAfter(from, to))];
  }
  return { items, end: "lost" };
}
