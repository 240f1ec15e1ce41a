/** Decides which columns of a table are the time and the replicates, and what their units are. */
import type { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { listOf, quote, suggest } from "../../base/text.ts";
import type { Limit } from "../../data/runs/censored.ts";
import { spreadIn } from "../../data/runs/spread_names.ts";
import { splitHeader, type Table } from "../../data/table.ts";
import { DIMENSIONLESS, findUnit, parseUnit, sameDimension, type Unit } from "../../expr/units.ts";

/** Which columns hold the curve, and how to read them. */
export interface ColumnOptions {
  /** The time column, by name or by number from 1. Default: the one headed as a time, or the first. */
  time?: string | number;
  /** The columns of extracted mass. Default: the others, less those headed as something else. */
  replicates?: (string | number)[];
  /** The unit of the times. Default: the header's, or `"min"`. */
  timeUnit?: string;
  /** The unit of the masses, or of a yield per solid such as `"%"`. Default: the header's, or `"g"`. */
  massUnit?: string;
  /** Whether each value is what one flask collected, rather than the total so far. */
  perFlask?: boolean;
  /** The limit that cells such as `<LOQ` and `n.d.` lie below: one for all, or one for each column. */
  limit?: Limit;
}

/** One column of the curve. */
export interface CurveColumn {
  index: number;
  name: string;
  unitText: string;
  unit: Unit;
}

const [SECOND, GRAM] = [parseUnit("s"), parseUnit("g")];
const TIME_NAME = /^(t|(extraction |elapsed |run )?(time|tempo|tiempo|temps|zeit))$/i;
const TIME_WORD = /time|tempo|tiempo|temps|zeit|^t\b/i;
/** Columns that labs keep beside the replicates. */
const SUMMARY =
  /^(mean|average|avg|m[eé]dia|mittel|moyenne|sd|s\.d\.|std|stdev|sem|se|cv|rsd|error|desvio|±|calc|calculated|fit|fitted|model|residual)(?![\p{L}])/iu;
const OTHER =
  /(?<![\p{L}])(co2|co₂|solvent|s\/f|temp|temperature|pressure|flow|tare|sd|stdev|std)(?![\p{L}])|^(no\.?|n[oº°]|#|index|point|id)$/iu;
const WEIGHING =
  /(?<![\p{L}])(empty|full|gross|vazio|cheio|vac[ií]o|lleno|leer|voll|brutto)(?![\p{L}])/iu;
const CUMULATIVE = /[ck]umul|running total/i;
const SOLVENT = /(?<![\p{L}])(co2|co₂|solvent|s\/f)(?![\p{L}])/iu;
const YIELD_NAME = /^(yield|rendimento|rendimiento|rendement|ausbeute|resa)(?![\p{L}])/iu;
const FLASK = /^(sample|flask|vial|fraction|frasco|amostra)( no\.?| number)?$/i;

const isTime = (unit?: Unit): boolean => unit !== undefined && sameDimension(unit, SECOND);
const isMass = (unit?: Unit): boolean => unit !== undefined && sameDimension(unit, GRAM);

/** Whether a column's values are a share of the solid, and not a mass. */
export function isYield(unit?: Unit): boolean {
  return unit !== undefined && sameDimension(unit, DIMENSIONLESS);
}

interface Header {
  index: number;
  /** How messages call it. */
  title: string;
  name: string;
  /** What stood in brackets or at the end, and the unit that it is, if any. */
  unitText?: string;
  unit?: Unit;
}

function readHeader(header: string, index: number): Header {
  const title = header.trim() === "" ? `column ${index + 1}` : quote(header);
  const { name, unit: bracket } = splitHeader(header);
  if (bracket) {
    // "g extract/100 g solid" and "% w/w" carry words that change nothing.
    const plain = bracket.replace(
      /\b(w\/w|m\/m|d\.?b\.?|dry|extract|oil|solid|feed|sample)(?!\w)/gi,
      "",
    )
      .replace(/\s+/g, " ").replace(/ ?\/ ?/g, "/").trim();
    const unit = plain === "" || plain === "-" ? undefined : findUnit(plain);
    return {
      index,
      title,
      name: unit ? name : header.trim(),
      unitText: unit ? plain : bracket,
      unit,
    };
  }
  // "t/h", "time_min", "mass in mg", or just "hours".
  const [, stem = "", last = ""] = /^(?:(.*?)(?:\s+in)?[\s_/,]+)?([^\s_/,]+)$/.exec(name) ?? [];
  const ratio = /(?:^|[\s_])((?:[mkuµμ]?g)\/(?:100 ?)?k?g)$/.exec(name);
  if (ratio) return { index, title, name, unitText: ratio[1], unit: findUnit(ratio[1]) };
  const text = /%/.test(name) ? "%" : last;
  const unit = findUnit(text);
  const timed = isTime(unit) &&
    (TIME_WORD.test(stem) || (stem === "" && text !== "d" && text !== "s"));
  const known = timed || text === "%" || (isMass(unit) && text !== "t");
  return known
    ? { index, title, name: stem || name, unitText: text, unit }
    : { index, title, name };
}

/**
 * Chooses the columns of a curve.
 *
 * @param refuse Throws for a cause, which it words with the file's name.
 */
export function chooseColumns(
  table: Table,
  options: ColumnOptions,
  refuse: (cause: string, key?: string) => never,
): { time: CurveColumn; replicates: CurveColumn[]; warnings: Warning[] } {
  const headers = table.columns.map(readHeader);
  const warnings: Warning[] = [];
  if (headers.length < 2) {
    refuse("expected a column of times and at least one of masses, found one column");
  }
  const pick = (choice: string | number, key: string): Header => {
    const named = headers.filter(({ index, name }) =>
      table.columns[index] === choice || name === choice
    );
    if (named.length > 1) {
      refuse(`several columns are named ${quote(String(choice))}; choose by number`, key);
    }
    const found = named[0] ?? headers[Number(choice) - 1];
    if (found) return found;
    const hint = Number.isNaN(Number(choice))
      ? suggest(String(choice), table.columns.filter((name) => name !== ""))
      : `; there are ${headers.length}`;
    return refuse(`${optionName(key)} names no column: found ${quote(String(choice))}${hint}`, key);
  };
  const column = (header: Header, key: "timeUnit" | "massUnit", fallback: string): CurveColumn => {
    const [fits, kind] = key === "timeUnit"
      ? [isTime, "time"]
      : [(unit?: Unit) => isMass(unit) || isYield(unit), "mass or yield"];
    const declared = options[key];
    const unitText = declared ?? (header.unit ? header.unitText! : fallback);
    let unit: Unit;
    try {
      unit = parseUnit(unitText);
    } catch (error) {
      return refuse(`${optionName(key)} is not valid: ${(error as InputError).message}`, key);
    }
    if (!fits(unit)) {
      const source = declared === undefined ? header.title : `${optionName(key)}`;
      refuse(
        `${source} is in ${
          quote(unitText)
        }, which is not a unit of ${kind}; choose the columns with "time" and "replicates", or set "${key}"`,
        key,
      );
    }
    if (declared === undefined && header.unitText && !header.unit) {
      warnings.push({
        code: "unit-assumed",
        message:
          `${quote(header.unitText)} in the header ${header.title} is not a unit that Kinefit ` +
          `knows, so the column is read in ${unitText}. If that is wrong, state the ${
            key === "timeUnit" ? "time" : "mass"
          } unit.`,
      });
    } else if (declared === undefined && !header.unit && YIELD_NAME.test(header.name)) {
      warnings.push({
        code: "unit-assumed",
        message:
          `The column ${header.title} has no unit, so it is read in ${unitText}. If it is a ` +
          'share of the solid, state the mass unit as "%" or "g/g".',
      });
    } else if (header.unit && header.unit.factor !== unit.factor) {
      warnings.push({
        code: "unit-assumed",
        message:
          `The column ${header.title} is read in ${unitText}, as you asked, although its header says ${header.unitText}.`,
      });
    }
    return { index: header.index, name: header.name, unitText, unit };
  };

  const time = options.time !== undefined ? pick(options.time, "time") : (
    headers.find(({ unit }) => isTime(unit)) ??
      headers.find(({ name, unit }) => !unit && TIME_NAME.test(name)) ?? headers[0]
  );
  if (options.time === undefined && !isTime(time.unit) && !TIME_WORD.test(time.name)) {
    if (SOLVENT.test(time.name) && options.timeUnit === undefined) {
      refuse(
        `${time.title} is an amount of solvent, and no column is headed as a time; divide the ` +
          `solvent's mass by its flow to get the times, or choose their column with ${
            optionName("time")
          }`,
        "time",
      );
    }
    if (OTHER.test(time.name) || FLASK.test(time.name)) {
      warnings.push({
        code: "unit-assumed",
        message: `No column is headed as a time, so ${time.title} is read as one. If that is ` +
          "wrong, choose the time column.",
      });
    }
  }
  let replicates = options.replicates?.map((choice) => pick(choice, "replicates"));
  if (replicates?.includes(time)) {
    refuse(`${time.title} cannot be both the time and a replicate`, "replicates");
  }
  if (replicates && new Set(replicates).size < replicates.length) {
    refuse("a replicate is listed twice", "replicates");
  }
  if (!replicates) {
    const others = headers.filter((header) => header !== time);
    const narrow = (list: Header[], keep: (header: Header) => boolean): Header[] =>
      list.some(keep) ? list.filter(keep) : list;
    replicates = narrow(others, ({ name }) => !spreadIn(name));
    replicates = narrow(replicates, ({ unit }) => !unit || isMass(unit) || isYield(unit));
    replicates = narrow(
      replicates,
      ({ name, unit }) => !OTHER.test(name) && (!!unit || !FLASK.test(name)),
    );
    replicates = narrow(replicates, ({ name }) => !SUMMARY.test(name) && !WEIGHING.test(name));
    // A running total beside each flask's own mass is the same measurement twice.
    replicates = narrow(replicates, ({ name }) => CUMULATIVE.test(name) !== !!options.perFlask);
    // A yield beside a mass is the same measurement twice; a bare column beside either is neither.
    replicates = narrow(replicates, ({ unit }) => isMass(unit));
    replicates = narrow(replicates, ({ unit }) => unit !== undefined);
    const left = others.filter((header) => !replicates!.includes(header));
    if (left.length > 0) {
      warnings.push({
        code: "columns-left-out",
        message: `The replicates are taken to be ${
          listOf(replicates.map(({ title }) => title))
        }; ` +
          `${listOf(left.map(({ title }) => title))} ${left.length > 1 ? "are" : "is"} left out. ` +
          'List the columns under "replicates" to choose for yourself.',
      });
    }
  }
  const recovery = replicates.find(({ name, unit }) =>
    isYield(unit) && /recover|recupera/i.test(name)
  );
  if (recovery && options.massUnit === undefined) {
    refuse(
      `${recovery.title} could be a share of the solid or of the extractable total; set ${
        optionName("massUnit")
      } if it is of the solid, or else convert it to mass`,
      "massUnit",
    );
  }
  return {
    time: column(time, "timeUnit", "min"),
    replicates: replicates.map((header) => column(header, "massUnit", "g")),
    warnings,
  };
}
