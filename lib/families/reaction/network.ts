/** Decides what each name of a model is, and joins subsystems to it under their prefixes. */
import { quote, suggest } from "../../base/text.ts";
import { type Expr, forEachNode, namesIn, ONE, rewriter } from "../../expr/tree.ts";
import { isFreeName } from "./language/dialect.ts";
import {
  bareName,
  type Declaration,
  derivativeIn,
  type DoseStatement,
  type Flow,
  type Kind,
  mapExprs,
  mistake,
  type Name,
  type NetworkDefinition,
  only,
  prefixedName,
  quantityIn,
  type Spot,
  type Statement,
  type Volume,
} from "./language/statements.ts";

/** A name whose kind is known. A `defined` one stands for an expression. */
export type Entity = Omit<Declaration, "kind"> & { kind: Kind | "defined" };

/** A volume, with the species that it holds and what flows through it. */
export interface Reactor {
  volume: Volume;
  species: Name[];
  flows: Flow[];
  doses: DoseStatement[];
}

/** A model with its subsystems. Its own names and statements come first. */
export interface Network {
  entities: Map<string, Entity>;
  /** The reactions, equations, events and breaks. */
  statements: Statement[];
  reactors: Reactor[];
  /** The names that its own text uses, and how many of the statements are its own. */
  own: { names: Set<string>; statements: number };
  /** Whether `t > 5` is false at t = 5. */
  strictTimes?: boolean;
}

/** The names in some parts of a statement, as they are written from left to right. */
function namesWritten(parts: unknown): Name[] {
  const exprs: Expr[] = [];
  mapExprs(parts, (expr) => (exprs.push(expr), expr));
  const found: Name[] = [];
  forEachNode(exprs, (node) => {
    if (node.op !== "name" || node.name === "t" || quantityIn(node.name) !== undefined) return;
    found.push({ ...node, name: bareName(node.name) });
  });
  return found.sort((a, b) => (a.at ?? 0) - (b.at ?? 0));
}

function withPrefix(
  { entities, statements, reactors }: Network,
  system: string,
): Omit<Network, "own"> {
  const rename = rewriter((node) => {
    if (node.op !== "name" || node.name === "t" || quantityIn(node.name) !== undefined) return;
    return { ...node, name: prefixedName(`${system}₊`, node.name) };
  });
  const renamed = mapExprs([...entities.values()], rename);
  return {
    entities: new Map(renamed.map((entity) => [entity.name.name, entity])),
    statements: mapExprs(statements, rename),
    reactors: mapExprs(reactors, rename),
  };
}

/** Finds the kinds of one system's names, in the order that Catalyst does. */
class Classifier {
  readonly entities = new Map<string, Entity>();

  constructor(readonly definition: NetworkDefinition, readonly inherited: Map<string, Entity>) {}

  /** Gives a name this kind, unless it has one. */
  infer(name: Name, kind: Entity["kind"], { source, at }: Spot): Entity {
    let entity = this.entities.get(name.name) ?? this.inherited.get(name.name);
    if (!entity) {
      entity = { type: "declaration", source, at, name, kind };
      const strict = this.definition.requireDeclaration && kind !== "defined";
      if (strict || (name.name.includes("₊") && this.inherited.size > 0)) {
        const hint = suggest(name.name, [...this.entities.keys(), ...this.inherited.keys()]);
        throw mistake(entity, `${quote(name.name)} is not declared${hint}`, name);
      }
    }
    this.entities.set(name.name, entity);
    return entity;
  }

  declare(declaration: Declaration): void {
    const { name, kind } = declaration;
    const earlier = this.entities.get(name.name) ?? this.inherited.get(name.name);
    if (kind === undefined) return;
    // `@volume V` may name a variable that has been declared.
    const again = earlier?.kind === "variable" && kind === "variable" &&
      (earlier.value === undefined || declaration.value === undefined);
    if (earlier && !again) throw mistake(declaration, `${quote(name.name)} is declared twice`);
    this.entities.set(name.name, { ...earlier, ...declaration, kind });
  }

  /** Species, from reactions, feeds and doses. */
  findSpecies(statement: Statement): void {
    const held = "holds" in statement;
    const pairs = held
      ? statement.holds
      : statement.type === "reaction"
      ? [...statement.substrates, ...statement.products]
      : [];
    for (const [name] of pairs) {
      const { kind, constant } = this.infer(name, "species", statement);
      if (kind === "species" || (!held && (constant || kind === "input"))) continue;
      const cure = kind === "parameter" && !held
        ? "; to hold it constant, mark it [isconstantspecies = true]"
        : "; declare it with @species";
      throw mistake(
        statement,
        `expected a species, found the ${kind} ${quote(name.name)}${cure}`,
        name,
      );
    }
  }

  classify(): void {
    const { statements, noise, source } = this.definition;
    const equations = only(statements, "equation");
    for (const declaration of only(statements, "declaration")) this.declare(declaration);
    for (const reaction of only(statements, "reaction")) this.findSpecies(reaction);
    for (const statement of statements) if ("holds" in statement) this.findSpecies(statement);
    const dosed = statements.some(({ type }) => type === "dose" || type === "feed");
    for (const equation of equations) {
      for (const written of namesIn(equation.left)) {
        const name = derivativeIn(written);
        if (name === undefined) continue;
        const isNew = !this.entities.has(name) && !this.inherited.has(name);
        const { kind } = this.infer({ op: "name", name, at: equation.at }, "variable", equation);
        if (kind !== "species" && kind !== "variable") {
          throw mistake(equation, `expected a state in D(...), found the ${kind} ${quote(name)}`);
        }
        if (isNew && dosed && !statements.some(({ type }) => type === "reaction")) {
          const cause = `it is not known whether doses and feeds dilute ${quote(name)}`;
          throw mistake(equation, `${cause}; declare it with @species or @variables`);
        }
      }
    }
    for (const equation of equations) {
      const { left, role } = equation;
      if (left.op !== "name" || !isFreeName(left.name)) continue;
      const { kind } = this.infer(left, "defined", equation);
      if (kind === "parameter" || kind === "input") {
        if (role === "equation" && kind === "input") continue;
        const cure = kind === "parameter" ? "; give its value where it is declared" : "";
        throw mistake(equation, `${quote(left.name)} is already declared as ${kind}${cure}`);
      }
    }
    for (const reaction of only(statements, "reaction")) {
      const { label } = reaction;
      if (label && this.entities.has(label.name)) {
        throw mistake(reaction, `${quote(label.name)} names a reaction and something else`);
      }
      if (label) this.infer(label, "defined", reaction);
    }
    const parameters = (parts: unknown, spot: Spot): void =>
      namesWritten(parts).forEach((name) => this.infer(name, "parameter", spot));
    for (const reaction of only(statements, "reaction")) {
      parameters(reaction.rate, reaction);
      parameters([reaction.substrates, reaction.products, reaction.noise], reaction);
    }
    parameters(noise, { source, at: 0 });
    const values = only(statements, "declaration").filter(({ kind }) => kind === undefined);
    for (const statement of statements) {
      if (statement.type !== "reaction") parameters(statement, statement);
    }
    const valued = new Set<string>();
    for (const declaration of values.toSorted((a, b) => +!!a.overrides - +!!b.overrides)) {
      const { name: { name }, value, overrides } = declaration;
      const entity = this.entities.get(name)!;
      const taken = entity.value !== undefined && !this.inherited.has(name);
      const twice = !overrides && (taken || valued.has(name));
      if (twice || entity.kind === "input" || (entity.kind === "defined" && !overrides)) {
        throw mistake(declaration, `${quote(name)} is given a value twice`);
      }
      valued.add(name);
      this.entities.set(name, { ...entity, value });
    }
  }
}

/** A system's own reactor. Doses alone imply a volume `V` of 1. */
function reactorOf(
  { statements }: NetworkDefinition,
  entities: Map<string, Entity>,
  inner: Reactor[],
): Reactor[] {
  const flows = [...only(statements, "feed"), ...only(statements, "outflow")];
  const doses = only(statements, "dose");
  const volumes = only(statements, "volume");
  if (volumes.length > 1) {
    throw mistake(volumes[1], "expected one @volume; give each compartment a subsystem");
  }
  const first = flows[0] ?? doses[0];
  if (volumes.length === 0) {
    if (!first) return [];
    const measured = doses.some(({ volume }) => [...namesIn(volume)].some(quantityIn));
    if (flows.length > 0 || measured || entities.has("V")) {
      throw mistake(first, "the reactor has no volume; declare it, as in @volume V = 1.0");
    }
    const name: Name = { op: "name", name: "V" };
    const spot = { source: first.source, at: first.at };
    entities.set("V", { type: "declaration", ...spot, name, kind: "variable", value: ONE });
    volumes.push({ type: "volume", ...spot, name, dilution: true });
  }
  const elsewhere = new Set(inner.flatMap(({ species }) => species.map(({ name }) => name)));
  const species = [...entities.values()]
    .filter(({ kind, name }) => kind === "species" && !elsewhere.has(name.name))
    .map(({ name }) => name);
  return [{ volume: volumes[0], species, flows, doses }];
}

/** The network of one system's text and its subsystems' networks. */
export function networkOf(definition: NetworkDefinition, systems: Map<string, Network>): Network {
  const parts = [...systems].map(([name, network]) => withPrefix(network, name));
  const inherited = new Map(parts.flatMap(({ entities }) => [...entities]));
  const classifier = new Classifier(definition, inherited);
  classifier.classify();
  const { entities } = classifier;
  const names = new Set(entities.keys());
  for (const [name, entity] of inherited) if (!entities.has(name)) entities.set(name, entity);
  const inner = parts.flatMap(({ reactors }) => reactors);
  const reactors = [...reactorOf(definition, entities, inner), ...inner];
  for (const { volume } of reactors.slice(0, reactors.length - inner.length)) {
    names.add(volume.name.name);
  }
  const own = definition.statements.filter(({ type }) =>
    ["reaction", "equation", "event", "break"].includes(type)
  );
  const { combinatoric, noise } = definition;
  const statements = [...own, ...parts.flatMap((part) => part.statements)].map((statement, i) =>
    statement.type !== "reaction" ? statement : {
      ...statement,
      combinatoric: statement.combinatoric ?? combinatoric,
      noise: statement.noise ?? (i < own.length ? noise : undefined),
    }
  );
  const strictTimes = definition.strictTimes ??
    [...systems.values()].some((one) => one.strictTimes);
  return { entities, statements, reactors, own: { names, statements: own.length }, strictTimes };
}
