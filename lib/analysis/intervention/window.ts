/** Puts values in force in a reaction model for a while. */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { add, type Expr, mul, namesIn, num, ref, rewriter, sub } from "../../expr/tree.ts";
import type { Prepared } from "../../families/reaction/simulation/prepare.ts";
import type { Assignment, Event, System } from "../../families/reaction/system.ts";
import { INTERVENTION_ACTION } from "./options.ts";

/** The expressions that are worked out once, at the start of a run, and those that are not. */
function usesIn(system: System): Record<"times" | "initial" | "running", Set<string>> {
  const { states, algebraics, observables, steps, events, doses } = system;
  const triggers = events.map(({ trigger }) => trigger);
  return {
    times: namesIn([
      ...doses.map(({ time }) => time),
      ...triggers.flatMap((one) => one.kind === "times" ? one.times : []),
      ...triggers.flatMap((one) => one.kind === "period" ? [one.period] : []),
    ]),
    initial: namesIn(states.flatMap(({ value }) => value ?? [])),
    running: namesIn([
      ...states.map(({ rhs }) => rhs),
      ...algebraics.map(({ residual }) => residual),
      ...observables.map(({ expr }) => expr),
      ...steps.map(({ time }) => time),
      ...triggers.flatMap((one) => one.kind === "crossing" ? one.roots : []),
      ...triggers.flatMap((one) => one.kind === "condition" ? [one.condition] : []),
      ...triggers.flatMap((one) =>
        one.kind === "edge" ? [one.test, one.delay ?? [], one.priority ?? []].flat() : []
      ),
      ...[...events, ...doses].flatMap(({ assignments }) => assignments.map(({ value }) => value)),
    ]),
  };
}

/**
 * A system with two more events, which change some parameters and change them back. Those that are
 * defined by the changed ones follow them. Its further keys are the two times and the new values.
 *
 * @throws {InputError} If a key acts only at the start of a run, so that no window could change it.
 */
export function withWindow(
  { system, values }: Prepared,
  keys: string[],
): { prepared: Prepared; varying: string[] } {
  const names = system.parameters.map(({ name }) => name);
  const defined = new Map(
    system.parameters.flatMap(({ name, value }) =>
      value && !values.has(name) ? [[name, value] as const] : []
    ),
  );
  const follows = (name: string, sources: string[]): boolean =>
    sources.includes(name) ||
    [...namesIn(defined.get(name) ?? [])].some((other) => follows(other, sources));
  const uses = usesIn(system);
  for (const key of keys) {
    const own = names.filter((name) => follows(name, [key]));
    const used = (where: keyof typeof uses): boolean => own.some((name) => uses[where].has(name));
    const role = own.length === 0
      ? "is an initial value"
      : used("times")
      ? "sets the time of an event or a dose"
      : used("initial") && !used("running") && "sets only an initial value";
    if (!role) continue;
    const cause = `${quote(key)} ${role}, which cannot change within a window`;
    throw new InputError(`Cannot ${INTERVENTION_ACTION}: ${cause}`);
  }
  const changed = names.filter((name) => follows(name, keys));
  const delayed = system.events.find(({ trigger, assignments }) =>
    trigger.kind === "edge" && trigger.delay && trigger.valuesFromTrigger &&
    assignments.some(({ name }) => changed.includes(name))
  );
  if (delayed) {
    const cause = `${quote(delayed.text)} sets a value of the window after a delay`;
    throw new InputError(`Cannot ${INTERVENTION_ACTION}: ${cause}`);
  }
  const during: (expr: Expr) => Expr = rewriter((node) => {
    if (node.op !== "name" || !changed.includes(node.name)) return undefined;
    return keys.includes(node.name) ? ref(`#new ${node.name}`) : during(defined.get(node.name)!);
  });
  const usual = rewriter((node) =>
    node.op === "name" && changed.includes(node.name) ? ref(`#old ${node.name}`) : undefined
  );
  // Within the window, the model's own events change the value that comes back after it.
  const deferred = ({ name, value, scale }: Assignment): Assignment[] =>
    !changed.includes(name) ? [{ name, value, scale }] : [
      { name, value: add(mul(ref("#on"), ref(name)), mul(sub(num(1), ref("#on")), value)) },
      { name: `#old ${name}`, value: usual(value) },
    ];
  const event = (time: string, on: number, assignments: Assignment[]): Event => ({
    text: "the intervention",
    trigger: { kind: "times", times: [ref(time)] },
    assignments: [{ name: "#on", value: num(on) }, ...assignments],
  });
  const opening = changed.flatMap((name) => [
    { name, value: during(ref(name)) },
    { name: `#old ${name}`, value: ref(name) },
  ]);
  // These two come first, so that an event at the window's start is within it.
  const events = [
    event("#from", 1, opening),
    event("#until", 0, changed.map((name) => ({ name, value: usual(ref(name)) }))),
    ...system.events.map((one) => ({ ...one, assignments: one.assignments.flatMap(deferred) })),
  ];
  const varying = ["#from", "#until", ...keys.map((key) => `#new ${key}`)];
  const added = [...varying, "#on", ...changed.map((name) => `#old ${name}`)];
  const parameters = [...system.parameters, ...added.map((name) => ({ name, value: num(0) }))];
  return { prepared: { system: { ...system, parameters, events }, values }, varying };
}
