/** The lists of a model's parts. */
import { toLatex, toText } from "../../../expr/print.ts";
import { type Expr, namesIn } from "../../../expr/tree.ts";
import type { Assembly } from "../assemble.ts";
import { eventText } from "../events.ts";
import { only, type Pair, type ReactionStatement } from "../language/statements.ts";
import { netChange } from "../rate_laws.ts";
import type { Reaction } from "../system.ts";
import type { Expression, ModelContents, ReactionInfo } from "./types.ts";

/** An expression as text and as LaTeX. */
export function written(expr: Expr): Expression {
  return { text: toText(expr), latex: toLatex(expr) };
}

function infoOf(
  statement: ReactionStatement,
  reaction: Reaction,
  { network: { entities } }: Assembly,
): ReactionInfo {
  const side = (pairs: readonly Pair[]): Record<string, number | string> =>
    Object.fromEntries(
      pairs.map(([{ name }, count]) => [name, count.op === "number" ? count.value : toText(count)]),
    );
  const kindOf = (name: string): string | undefined => entities.get(name)?.kind;
  const whole = [...statement.substrates, ...statement.products].every(([, count]) =>
    count.op !== "number" || Number.isInteger(count.value)
  );
  return {
    text: reaction.text,
    substrates: side(statement.substrates),
    products: side(statement.products),
    net: side(netChange(statement).filter(([{ name }]) => kindOf(name) === "species")),
    rate: written(statement.rate),
    rateLaw: written(reaction.law),
    propensity: reaction.propensity && written(reaction.propensity),
    massAction: whole && !reaction.asIs &&
      [...namesIn(reaction.rate)].every((name) => kindOf(name) === "parameter"),
    dependents: [...namesIn(reaction.law)].filter((name) => kindOf(name) === "species"),
  };
}

/** A model's parts: all of them, or only those that its own text has. */
export function contentsOf(assembly: Assembly, ownOnly: boolean): ModelContents {
  const { network: { entities, own }, system } = assembly;
  const statements = assembly.network.statements.slice(0, ownOnly ? own.statements : undefined);
  const names = (test: (kind: string, name: string) => boolean): string[] =>
    [...entities].filter(([name, { kind }]) =>
      test(kind, name) && (!ownOnly || own.names.has(name))
    ).map(([name]) => name);
  const implicit = new Set(system.algebraics.map(({ name }) => name));
  const species = names((kind) => kind === "species");
  const variables = names((kind, name) =>
    kind === "variable" || (kind === "defined" && implicit.has(name))
  );
  const equations = only(statements, "equation");
  const defines = ({ left }: { left: Expr }): boolean =>
    left.op === "name" && entities.get(left.name)?.kind === "defined" && !implicit.has(left.name);
  const events = only(statements, "event");
  let reactions: ReactionInfo[] | undefined;
  return {
    species,
    variables,
    unknowns: [...species, ...variables],
    parameters: names((kind) => kind === "parameter"),
    get reactions(): ReactionInfo[] {
      return reactions ??= only(statements, "reaction").map((each, j) =>
        infoOf(each, system.reactions[j], assembly)
      );
    },
    equations: equations.filter((each) => !defines(each)).map(({ left, right }) =>
      `${toText(left)} ~ ${toText(right)}`
    ),
    observables: Object.fromEntries(
      equations.filter(defines).map(({ left, right }) => [toText(left), written(right)]),
    ),
    events: {
      continuous: events.filter(({ form }) => form === "roots").map(eventText),
      discrete: events.filter(({ form }) => form !== "roots").map(eventText),
    },
  };
}
