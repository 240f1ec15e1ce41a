/** All that a column's header says: a name, a unit, a statistic and the conditions of a run. */
import { findUnit } from "../../expr/units.ts";
import { splitHeader } from "../tables/header.ts";
import { conditionsInText, type RunCondition } from "./stated_conditions.ts";
import { meanIn, spreadIn, type SpreadKind } from "./words.ts";

/** A header, read. */
export interface Heading {
  header: string;
  /** The header without its unit. */
  name: string;
  /** The unit as it is written, which need not be a known one. It is empty if there is none. */
  unit: string;
  /** What is measured: the name without a statistic, conditions or a replicate's number. */
  subject: string;
  spread?: SpreadKind;
  isMean: boolean;
  conditions: RunCondition[];
}

/** A unit between the words of a name: `Yield_ppm_run1`, `TPC_mg_per_g`, `A mM 2`. */
const INNER_UNIT =
  /[\s_.](?:([mkµμu]?g)(?:\/|_per_|_| per )((?:100[ _]?)?k?g|m?[lL])|([mkµμun]g|g(?=[\s_.])|ppm|[mµμun]M|%)|(pct|perc(?:ent)?))(?=$|[\s_.])/;
const REPLICATE = /[\s_,-]*\(?(?<![a-z])(?:rep(?:licate|l?\.)?|run|trial)[\s_.#-]*\d+\)?$|\.\d$/i;

/** Splits off the unit. What stands in brackets is no unit in `[A]`, `log(A)` or `B/(B + C)`. */
function splitUnit(header: string): { name: string; unit: string } {
  const text = header.trim();
  const { name, unit = "" } = splitHeader(text);
  const isApart = /\s/.test(text.charAt(name.length));
  const isUnit = findUnit(unit) !== undefined || /^\S*g \S.*\//.test(unit);
  const isCall = !isApart && (!isUnit || /^(D|log\d*|ln|exp|sqrt|abs)$/.test(name));
  if (name === "" && isUnit && unit !== "" && !/^[A-Z]/.test(unit)) return { name, unit };
  if (name === "" || /[-+*/^]$/.test(name) || (unit !== "" && isCall)) {
    return { name: text, unit: "" };
  }
  const inner = INNER_UNIT.exec(text);
  // In "TPC_mg_g" the last word alone would pass for the unit.
  if (inner && (unit === "" || (inner[2] && !/[([]/.test(text)))) {
    const [whole, top, bottom, plain] = inner;
    const own = top ? `${top}/${bottom.replace("_", " ")}` : plain ?? "%";
    return { name: text.replace(whole, ""), unit: own };
  }
  // A number in brackets counts replicates.
  return { name, unit: /^\d+$/.test(unit) ? "" : unit };
}

function parseHeading(header: string): Heading {
  const { conditions, rest } = conditionsInText(header);
  const whole = splitUnit(header);
  // "Std" is also the German hour, and a unit comes first.
  const statistic = findUnit(whole.unit) && !/^std$/i.test(whole.unit) && conditions.length === 0
    ? { text: whole.name, unit: whole.unit }
    : { text: rest, unit: undefined };
  const spread = spreadIn(statistic.text);
  const averaged = meanIn(spread?.subject ?? statistic.text);
  const bare = averaged ?? spread?.subject ?? statistic.text;
  const own = statistic.unit ? { name: bare, unit: statistic.unit } : splitUnit(bare);
  return {
    header,
    name: own.unit === whole.unit
      ? whole.name
      : header.replace(/\s*[([][^()[\]]*[)\]]/g, (group) =>
        own.unit && group.includes(own.unit) ? "" : group).trim(),
    unit: own.unit,
    subject: own.name.replace(REPLICATE, ""),
    spread: spread?.kind,
    isMean: !spread && averaged !== undefined,
    conditions,
  };
}

/** The runs of a campaign repeat their headers, and each fit reads them again. */
const READ = new Map<string, Heading>();
const MAX_REMEMBERED = 2000;

/** Reads a header. */
export function readHeading(header: string): Heading {
  if (header.length > 200) {
    return { header, name: header, unit: "", subject: header, isMean: false, conditions: [] };
  }
  if (READ.size > MAX_REMEMBERED) READ.clear();
  if (!READ.has(header)) READ.set(header, parseHeading(header));
  return READ.get(header)!;
}

/** A name without what tells replicates apart, so that `rep 1` and `rep 2` are equal. */
export function stemOf({ name }: Heading): string {
  return name.replace(/[\d\s_.#()-]+|\b(?:[a-z]|i{2,3}|iv)$/gi, "").toLowerCase();
}
