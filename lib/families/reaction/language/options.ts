/** The lines that start with `@`. Each reader takes one entry of its option. */
import { quote, suggest } from "../../../base/text.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import type { Parser } from "../../../expr/parse.ts";
import { type Expr, sub, substitute } from "../../../expr/tree.ts";
import { parseUnit } from "../../../expr/units.ts";
import { checkBaseUnit, DEFAULT_UNITS } from "../base_units.ts";
import type { BaseUnits } from "../system.ts";
import { readElements, readElementValues } from "./arrays.ts";
import { asName, placed, readFlag, readName, readString, single } from "./dialect.ts";
import { readMetadata, skipValue } from "./metadata.ts";
import type {
  Declaration,
  EquationStatement,
  EventTiming,
  Kind,
  Name,
  NetworkDefinition,
  Pair,
  Spot,
} from "./statements.ts";

type Reader = (parser: Parser, into: NetworkDefinition, spot: Spot) => void;

const value = (parser: Parser): Expr => single(parser, parser.expression());

function readBounds(parser: Parser): [number, number] {
  const pair = parser.expression();
  const [low, high] = pair.op !== "tuple" || pair.args.length !== 2
    ? []
    : pair.args.map((end) => evaluate(end, (name) => /^inf$/i.test(name) ? Infinity : NaN));
  if (low < high) return [low, high];
  throw parser.error(pair.at, "expected bounds as two rising numbers, such as (0, 10) or (0, Inf)");
}

/** Reads a name that is in use: a plain one, or an element of an array. */
function readElement(parser: Parser): Name {
  const name = readName(parser);
  return { ...name, name: parser.element(name.name, name.at!) };
}

/** Reads `= value [metadata]` after a name. `readValue` takes the value's place in an array. */
function readDeclaration(
  parser: Parser,
  name: Name,
  kind: Kind,
  { more = {}, readValue }: { more?: Record<string, () => unknown>; readValue?: () => void } = {},
): Declaration {
  const { source } = parser;
  const made: Declaration = { type: "declaration", source, at: name.at!, name, kind };
  if (parser.accept("::")) readName(parser);
  if (parser.accept("=")) {
    if (readValue) readValue();
    else made.value = value(parser);
  }
  parser.accept(",");
  readMetadata(parser, {
    unit() {
      const { at } = parser.peek();
      made.unit = readString(parser);
      placed(source, at, () => parseUnit(made.unit!));
    },
    description: () => made.description = readString(parser),
    bounds: () => made.bounds = readBounds(parser),
    ...kind === "parameter" ? { isconstantspecies: () => made.constant = readFlag(parser) } : {},
    ...kind === "parameter" ? {} : residenceReaders(parser, made),
    ...more,
  });
  parser.accept(",");
  return made;
}

/** The readers of the metadata that says where a species is, and what its name stands for. */
function residenceReaders(parser: Parser, made: Declaration): Record<string, () => unknown> {
  return {
    compartment() {
      const { kind, at } = parser.peek();
      if (kind === "name") return made.compartment = readElement(parser);
      parser.note(at, "metadata-ignored", "a compartment that is not a name is passed over");
      skipValue(parser);
    },
    amount: () => made.amount = readFlag(parser),
    boundary: () => made.boundary = readFlag(parser),
    conversion_factor: () => made.conversionFactor = value(parser),
  };
}

/** Reads one name or array with all that is said of it. Catalyst may bracket either. */
function readDeclared(parser: Parser, kind: Kind, into: NetworkDefinition): Declaration[] {
  let isOpen = parser.accept("(");
  const name = readName(parser);
  if (isOpen && parser.accept(")")) isOpen = false;
  const elements = readElements(parser, name, into);
  if (isOpen && parser.accept(")")) isOpen = false;
  let values: Expr[] = [];
  const readValue = elements && (() => values = readElementValues(parser, elements.length));
  const made = readDeclaration(parser, name, kind, { readValue });
  if (isOpen) parser.expect(")");
  return elements?.map((element, i) => ({
    ...made,
    name: element,
    ...values[i] && { value: values[i] },
  })) ?? [made];
}

const declarations = (kind: Kind): Reader => (parser, into) => {
  do {
    for (const made of readDeclared(parser, kind, into)) into.statements.push(made);
  } while (parser.sees("(") || (parser.peek().kind === "name" && !parser.sees("end")));
};

/** Reads a base unit in quotes. */
function readBaseUnit(parser: Parser, into: NetworkDefinition, key: keyof BaseUnits): void {
  const { at } = parser.peek(), unit = readString(parser);
  placed(parser.source, at, () => checkBaseUnit(key, unit));
  into.units = { ...into.units, [key]: unit };
}

/** Takes the mark between the two sides of an equation. */
export function acceptEquals(parser: Parser): boolean {
  const found = parser.accept("~") || parser.accept("=");
  if (found) parser.skipBreaks();
  return found;
}

function readEquality(parser: Parser): [Expr, Expr] {
  const left = value(parser);
  if (!acceptEquals(parser)) throw parser.unexpected('"~"');
  return [left, value(parser)];
}

const equations = (role: EquationStatement["role"]): Reader => (parser, { statements }, spot) => {
  // Catalyst gives an observable its metadata as `(X, [description = "..."]) ~ ...`.
  if (role !== "equation" && parser.accept("(")) {
    const left = readName(parser);
    parser.expect(",");
    readMetadata(parser, { unit: () => readString(parser) });
    parser.expect(")");
    parser.expect("~");
    statements.push({ type: "equation", ...spot, role, left, right: value(parser) });
    return;
  }
  const [left, right] = readEquality(parser);
  if (role !== "equation") asName(parser, left, `the name of the ${role}`);
  statements.push({ type: "equation", ...spot, role, left, right });
};

/** Reads `=> [X ~ value, ...]`, where `=>` or `=` may stand for `~`. */
function readAssignments(parser: Parser): Pair[] {
  parser.expect("=>");
  parser.skipBreaks();
  const seen = new Set<string>();
  const readOne = (): Pair => {
    const name = readElement(parser);
    if (seen.has(name.name)) throw parser.error(name.at, `${quote(name.name)} is set twice`);
    seen.add(name.name);
    if (!parser.accept("=>") && !acceptEquals(parser)) throw parser.unexpected('"~"');
    return [name, value(parser)];
  };
  return parser.accept("[") ? parser.items("]", readOne) : [readOne()];
}

function readTimes(parser: Parser): { times: Expr[]; listed: boolean } {
  const when = parser.expression();
  const times = when.op === "list" ? when.args : [when];
  return { times: times.map((time) => single(parser, time)), listed: when.op === "list" };
}

/** Reads `test => [X ~ value, ...], [delay = 2, ...]`. */
const edgeEvents: Reader = (parser, into, spot) => {
  const when = [value(parser)];
  const sets = readAssignments(parser);
  const timing: EventTiming = { persistent: true, firesAtStart: false, valuesFromTrigger: true };
  const readers: Record<string, () => unknown> = {
    delay: () => timing.delay = value(parser),
    priority: () => timing.priority = value(parser),
    persistent: () => timing.persistent = readFlag(parser),
    fires_at_start: () => timing.firesAtStart = readFlag(parser),
    values_from_trigger: () => timing.valuesFromTrigger = readFlag(parser),
  };
  if (parser.accept(",")) {
    parser.expect("[", "options such as [delay = 2]");
    parser.items("]", () => {
      const { text: key, at } = parser.next();
      if (!Object.hasOwn(readers, key)) {
        throw parser.error(at, `unknown key ${quote(key)}${suggest(key, Object.keys(readers))}`);
      }
      parser.expect("=");
      readers[key]();
    });
  }
  into.strictTimes ??= true;
  into.statements.push({ type: "event", ...spot, form: "edge", when, sets, timing });
};

const compounds: Reader = (parser, { statements }) => {
  const bracketed = parser.accept("(");
  statements.push(readDeclaration(parser, readName(parser), "species"));
  if (bracketed) parser.expect(")");
  parser.expect("~");
  parser.expression();
};

/** Reads `name(a, b) = expression`. Each call is written out where it stands. */
const functions: Reader = (parser) => {
  const token = parser.peek();
  if (token.kind !== "name") throw parser.unexpected("a function such as f(x) = x^2");
  parser.next();
  parser.expect("(");
  const takes = parser.items(")", () => parser.accept("t") ? "t" : readName(parser).name);
  if (new Set(takes).size < takes.length) {
    throw parser.error(token.at, "an argument is named twice");
  }
  parser.expect("=");
  const body = value(parser);
  parser.define(token, {
    takes,
    build: (args) => substitute(body, new Map(takes.map((name, i) => [name, args[i]]))),
  });
};

const differentials: Reader = (parser) => {
  const token = parser.peek();
  readName(parser);
  for (const word of ["=", "Differential", "(", "t", ")"]) parser.expect(word);
  if (token.text !== "D") parser.define(token, parser.dialect.functions!.get("D")!);
};

/** The readers, by option. */
export const OPTIONS: Record<string, Reader> = {
  "@species": declarations("species"),
  "@parameters": declarations("parameter"),
  "@discretes": declarations("parameter"),
  "@variables": declarations("variable"),
  "@compound": compounds,
  "@compounds": compounds,
  "@equations": equations("equation"),
  "@observables": equations("observable"),
  "@expressions": equations("expression"),
  "@continuous_events": (parser, { statements }, spot) => {
    const readRoot = (): Expr => sub(...readEquality(parser));
    const when = parser.accept("[") ? parser.items("]", readRoot) : [readRoot()];
    statements.push({ type: "event", ...spot, form: "roots", when, sets: readAssignments(parser) });
  },
  "@discrete_events": (parser, { statements }, spot) => {
    const { times: when, listed } = readTimes(parser);
    const form = listed ? "times" : "single";
    statements.push({ type: "event", ...spot, form, when, sets: readAssignments(parser) });
  },
  "@values": (parser, { statements }, spot) => {
    const name = readElement(parser);
    parser.expect("=");
    statements.push({ type: "declaration", ...spot, name, value: value(parser), overrides: true });
  },
  "@events": edgeEvents,
  "@strict_times": (parser, into) => into.strictTimes = readFlag(parser),
  "@time_unit": (parser, into) => {
    const { at } = parser.peek(), unit = into.timeUnit = readString(parser);
    placed(parser.source, at, () => checkBaseUnit("time", unit));
  },
  "@renamed": (parser, into) => {
    const id = readString(parser);
    parser.expect("=>");
    (into.renamed ??= new Map()).set(id, readName(parser).name);
  },
  "@warning": (parser) => parser.notes.push({ code: "model", message: readString(parser) }),
  "@combinatoric_ratelaws": (parser, into) => into.combinatoric = readFlag(parser),
  "@default_noise_scaling": (parser, into) => into.noise = value(parser),
  "@require_declaration": (_, into) => into.requireDeclaration = true,
  "@ivs": (parser, into) => {
    if (parser.peek().kind !== "name") throw parser.unexpected("the name of time");
    parser.renameNext("t");
    const { at } = parser.peek(), earlier = into.units?.time;
    readMetadata(parser, { unit: () => readBaseUnit(parser, into, "time") });
    if (earlier !== undefined && earlier !== into.units!.time) {
      throw parser.error(at, `@units has set the unit of time to ${quote(earlier)}; keep one`);
    }
    if (parser.peek().kind === "name" && !parser.sees("end")) {
      throw parser.error(undefined, "expected time alone, not space");
    }
  },
  "@differentials": differentials,
  "@reaction_func": functions,
  "@volume": (parser, { statements }, spot) => {
    let dilution = true;
    const made = readDeclaration(parser, readName(parser), "variable", {
      more: { dilution: () => dilution = readFlag(parser) },
    });
    statements.push(made, { type: "volume", ...spot, name: made.name, dilution });
  },
  "@feeds": (parser, { statements }, spot) => {
    const flow = value(parser);
    const holds = parser.sees("=>") ? readAssignments(parser) : [];
    statements.push({ type: "feed", ...spot, flow, holds });
  },
  "@outflow": (parser, { statements }, spot) => {
    statements.push({ type: "outflow", ...spot, flow: value(parser), holds: [] });
  },
  "@doses": (parser, { statements }, spot) => {
    const { times } = readTimes(parser);
    const pairs = readAssignments(parser);
    const volume = pairs.find(([{ name }]) => name === "volume");
    if (!volume) {
      throw parser.error(spot.at, "expected the dose's volume, as in 3 => [A ~ 2, volume ~ 0.2]");
    }
    const holds = pairs.filter((pair) => pair !== volume);
    for (const time of times) {
      statements.push({ type: "dose", ...spot, time, volume: volume[1], holds });
    }
  },
  "@inputs": (parser, { statements }, spot) => {
    const name = readName(parser);
    parser.expect("=");
    parser.expect("[", "a list of points such as [(0, 1), (10, 2)]");
    const points = parser.items("]", (): [Expr, Expr] => {
      const point = parser.expression();
      if (point.op !== "tuple" || point.args.length !== 2) {
        throw parser.error(point.at, "expected a point as (time, value)");
      }
      return [single(parser, point.args[0]), single(parser, point.args[1])];
    });
    statements.push({ type: "declaration", ...spot, name, kind: "input", points });
  },
  "@units": (parser, into) => {
    do {
      const { text: key, at, kind } = parser.peek();
      if (kind !== "name") throw parser.unexpected('a base unit such as time = "s"');
      if (!Object.hasOwn(DEFAULT_UNITS, parser.next().text)) {
        const hint = suggest(key, Object.keys(DEFAULT_UNITS));
        throw parser.error(at, `unknown base unit ${quote(key)}${hint}`);
      }
      parser.expect("=");
      readBaseUnit(parser, into, key as keyof BaseUnits);
      parser.accept(",");
    } while (parser.peek().kind === "name" && !parser.sees("end"));
  },
};
