/** Events and doses, from their statements. */
import { quote } from "../../base/text.ts";
import { constantFolder } from "../../expr/evaluate.ts";
import { toText } from "../../expr/print.ts";
import {
  add,
  apply,
  div,
  type Expr,
  forEachNode,
  isNumber,
  mul,
  namesIn,
  ONE,
  ref,
  rewriter,
  sub,
  ZERO,
} from "../../expr/tree.ts";
import {
  type DoseStatement,
  type EventStatement,
  type EventTiming,
  mistake,
  type Pair,
  type Spot,
} from "./language/statements.ts";
import type { Reactor } from "./network.ts";
import type { Resolver } from "./resolver.ts";
import type { Assignment, Dose, EdgeTrigger, Event } from "./system.ts";

/** What building an event needs of its model. */
export interface Context {
  resolver: Resolver;
  /** Resolves an expression that may name only parameters. `what` is for the message. */
  fixed(expr: Expr, spot: Spot, what: string): Expr;
  /** A new value for a name, in the unit that the name is kept in. */
  assignment(pair: Pair, spot: Spot): Assignment;
}

const TESTS = ["<", "<=", ">", ">=", "==", "!=", "&&", "||", "!"];

const pairsText = (pairs: readonly Pair[]): string[] =>
  pairs.map(([{ name }, value]) => `${name} ~ ${toText(value)}`);

/** An entry of `@events`, with the options that differ from their defaults. */
export function edgeText(test: Expr, assignments: string[], timing: EventTiming): string {
  const { delay, priority, persistent, firesAtStart, valuesFromTrigger } = timing;
  const options = [
    delay && `delay = ${toText(delay)}`,
    priority && `priority = ${toText(priority)}`,
    !persistent && "persistent = false",
    firesAtStart && "fires_at_start = true",
    !valuesFromTrigger && "values_from_trigger = false",
  ].filter(Boolean);
  const rest = options.length > 0 ? `, [${options.join(", ")}]` : "";
  return `(${toText(test)}) => [${assignments.join(", ")}]${rest}`;
}

/** An event as it would be written. */
export function eventText({ form, when, sets, timing }: EventStatement): string {
  if (timing) return edgeText(when[0], pairsText(sets), timing);
  const parts = when.map((expr) => form === "roots" ? `${toText(expr)} ~ 0` : toText(expr));
  const trigger = form !== "single"
    ? `[${parts.join(", ")}]`
    : TESTS.includes(when[0].op)
    ? `(${parts[0]})`
    : parts[0];
  return `${trigger} => [${pairsText(sets).join(", ")}]`;
}

/** A condition with each test of `t == T` decided, and what follows from that. */
function decide(condition: Expr, outcomes: Map<Expr, Expr>): Expr {
  const marked = rewriter((node) => {
    if (node.op === "&&" && node.args.some((arg) => isNumber(arg, 0))) return ZERO;
    if (node.op === "||" && node.args.some((arg) => isNumber(arg, 1))) return ONE;
    return outcomes.get(node);
  })(condition);
  return constantFolder(() => undefined)(marked);
}

/** No solver meets `t == T` by chance, so each such test becomes an event at that time. */
function conditionalEvents(
  text: string,
  condition: Expr,
  assignments: Assignment[],
  resolver: Resolver,
): Event[] {
  const instants = new Map<Expr, Expr>();
  forEachNode([condition], (node) => {
    const meeting = node.op === "==" && resolver.meetingTime(node.args[0], node.args[1]);
    if (meeting) instants.set(node, meeting.time);
  });
  const outcomes = (now?: string): Map<Expr, Expr> =>
    new Map([...instants].map(([test, time]) => [test, toText(time) === now ? ONE : ZERO]));
  const times = new Map([...instants.values()].map((time) => [toText(time), time]));
  const events = [...times].map(([key, time]): Event => {
    const test = decide(condition, outcomes(key));
    const guarded = assignments.map(({ name, value }) => ({
      name,
      value: isNumber(test, 1) ? value : apply("ifelse", test, value, ref(name)),
    }));
    return { text, trigger: { kind: "times", times: [time] }, assignments: guarded };
  });
  const rest = times.size > 0 ? decide(condition, outcomes()) : condition;
  if (!isNumber(rest, 0)) {
    events.push({ text, trigger: { kind: "condition", condition: rest }, assignments });
  }
  return events;
}

/** A test in which each number that stands for a truth is compared with 0, so that it is watched. */
function asTest(expr: Expr, resolver: Resolver): Expr {
  if (expr.op === "&&" || expr.op === "||" || expr.op === "!") {
    return { ...expr, args: expr.args.map((arg) => asTest(arg, resolver)) };
  }
  const stepped = [...namesIn(expr)].every((name) => resolver.steps.has(name));
  return stepped || TESTS.includes(expr.op) ? expr : apply("!=", expr, ZERO);
}

/** The trigger of an edge. A test of `t == T` holds from T until just after it. */
function edgeOf(statement: EventStatement, timing: EventTiming, resolver: Resolver): EdgeTrigger {
  const resolve = (expr?: Expr): Expr | undefined => expr && resolver.resolve(expr, statement);
  const test = rewriter((node) => {
    if (node.op !== "==" && node.op !== "!=") return undefined;
    const time = resolver.meetingTime(node.args[0], node.args[1])?.time;
    if (!time) return undefined;
    return apply(node.op, sub(resolver.stepAt(time, false), resolver.stepAt(time, true)), ONE);
  })(asTest(resolve(statement.when[0])!, resolver));
  const [delay, priority] = [resolve(timing.delay), resolve(timing.priority)];
  return { kind: "edge", ...timing, test, delay, priority };
}

/** The events that one statement stands for. */
export function eventsOf(statement: EventStatement, context: Context): Event[] {
  const { form, when, sets, timing } = statement;
  const { resolver, fixed } = context;
  const text = eventText(statement);
  const scaled = sets.map((pair) => context.assignment(pair, statement));
  if (timing) return [{ text, trigger: edgeOf(statement, timing, resolver), assignments: scaled }];
  const assignments = scaled.map(({ name, value, scale }) => ({
    name,
    value: scale ? mul(value, scale) : value,
  }));
  if (form === "roots") {
    const roots = when.map((root) => resolver.resolve(root, statement));
    return [{ text, trigger: { kind: "crossing", roots }, assignments }];
  }
  if (form === "times") {
    const times = when.map((time) => fixed(time, statement, "an event's time"));
    return [{ text, trigger: { kind: "times", times }, assignments }];
  }
  const resolved = resolver.resolve(when[0], statement);
  const stepped = [...namesIn(resolved)].some((name) => resolver.steps.has(name));
  if (TESTS.includes(resolved.op) || stepped) {
    return conditionalEvents(text, resolved, assignments, resolver);
  }
  const period = fixed(when[0], statement, "a period");
  if (period.op === "number" && !(period.value > 0)) {
    throw mistake(statement, `expected a period above 0, found ${quote(toText(period))}`);
  }
  return [{ text, trigger: { kind: "period", period }, assignments }];
}

/** A dose: V⁺ = V + v, and c⁺ = (c·V + c_dose·v)/V⁺ for each of the species that are states. */
export function doseOf(
  dose: DoseStatement,
  { volume: { name: volume }, species }: Reactor,
  context: Context,
): Dose {
  const resolve = (expr: Expr): Expr => context.resolver.resolve(expr, dose);
  const added = resolve(dose.volume);
  if (added.op === "number" && added.value < 0) {
    throw mistake(dose, `expected a volume of 0 or more, found ${added.value}`, dose.volume);
  }
  const after = add(volume, added);
  const held = new Map(dose.holds.map(([{ name }, value]) => [name, resolve(value)]));
  const assignments = species.map((each) => ({
    name: each.name,
    value: div(add(mul(each, volume), mul(held.get(each.name) ?? ZERO, added)), after),
  }));
  const contents = [...pairsText(dose.holds), `volume ~ ${toText(dose.volume)}`];
  return {
    text: `${toText(dose.time)} => [${contents.join(", ")}]`,
    time: context.fixed(dose.time, dose, "a dose's time"),
    assignments: [...assignments, { name: volume.name, value: after }],
  };
}
