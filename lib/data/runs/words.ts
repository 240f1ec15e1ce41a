/** The words, in several languages, by which a header says what kind of column it is. */

/** What a column of spreads holds: standard deviations, standard errors, percentages or squares. */
export type SpreadKind = "sd" | "se" | "relative" | "variance";

/**
 * A pattern for any of some words, where `_`, digits and brackets end a word too. The letters are
 * the Latin ones, since a pattern for all of Unicode takes a millisecond to compile.
 */
export function anyWord(words: string): RegExp {
  return new RegExp(`(?<![a-zà-ž])(?:${words})(?![a-zà-ž])`, "i");
}

const SPREADS: [SpreadKind, RegExp][] = [
  [
    "relative",
    anyWord(
      "rsd|cv|c\\.v\\.|dpr|rel(?:ative|\\.)?[ _](?:sd|std|error|standard deviation)|coef[a-zà-ž]*\\.? (?:of|de) varia[a-zà-ž]+",
    ),
  ],
  [
    "se",
    anyWord(
      "se|sem|s\\.e\\.(?:m\\.?)?|st(?:d|andard)?[ ._]*err(?:or)?|standardfehler|erro[ -]padr[aã]o|error (?:est[aá]ndar|t[ií]pico)|erreur[ -](?:type|standard)",
    ),
  ],
  ["variance", anyWord("var|variance|varianz|vari[aâ]ncia|varianza")],
  [
    "sd",
    anyWord(
      "sd|s\\.d\\.?|st(?:d|andard)?[ ._]*dev(?:iation)?[aps]?|std|deviation|sigma|σ|err|error|erro|" +
        "uncertainty|dp|desvpad|desvest|desvio(?:[ -]padr[aã]o)?|desv(?:iaci[oó]n|\\.)?(?: (?:est|t[ií]p|pad)[a-zà-ž]*\\.?)?|" +
        "[eé]cart[ -]?type|stabw|standardabweichung|std\\.?[ -]?abw\\.?|fehler|dev(?:iazione|\\.)? ?st(?:andard)?\\.?|标准差|標準偏差",
    ),
  ],
  ["sd", /^s$|±|\+\/-/],
];

const MEAN = anyWord(
  "mean|average|avg|ave|m[eé]dia|m[eé]dio|promedio|mittel(?:wert)?|mw|moyenne|moy|gemiddelde|[sś]rednia|среднее|平均值?",
);

/** A header without some words, and without the brackets and joints that they leave behind. */
function without(name: string, words: RegExp): string {
  return name.replace(words, "").replace(/\(\s*\)|\[\s*\]/g, "")
    .replace(/^[\s_.,:-]+(?:(?:of|de|von) )?|[\s_.,:-]+$/g, "").replace(/^\((.*)\)$/, "$1");
}

/** The kind of spread that a name states, and what is left of the name: `A` of `A (SD)`. */
export function spreadIn(name: string): { kind: SpreadKind; subject: string } | undefined {
  const found = SPREADS.find(([, words]) => words.test(name));
  return found && { kind: found[0], subject: without(name, found[1]) };
}

/** What is left of a name that states a mean: `A` of `A (mean)`. */
export function meanIn(name: string): string | undefined {
  return MEAN.test(name) ? without(name, MEAN) : undefined;
}

/** A column that was computed, and not measured. */
export const COMPUTED =
  /^(?:calc|calculated|calculado|fit|fitted|model|modelo|predicted|pred|simulated|residuals?|median|mediana)(?![a-zà-ž])|(?:^|[\s_(])(?:m[ií]n|m[aá]x|minimum|maximum|lower|upper|[lu]cl|(?:95 ?% ?)?(?:ci|ic)(?:[ _]?95 ?%?)?)\)?$|[\s_(](?:calc|calculated|fit|fitted|predicted|pred)\)?$/i;

/** A column that counts the rows, if it holds whole numbers. */
export const COUNTER =
  /^(?:|#|n|i|x1?|column 1|\.{3}1|unnamed:? ?0|(?:(?:sample|flask|vial|tube|fraction|point|cycle|scan|row|reading|obs(?:ervation)?|measurement|spectrum|frasco|amostra|muestra|ponto|probe|lfd\.?)[\s_.]*)?(?:no?\.?|nr\.?|n[º°]|num(?:ber|ero|mer)?|#|id|idx|index|names?)?)$/i;

/** A column that tells repeats of one run apart. */
export const REPLICATE_LABEL =
  /^(?:r[eé]p(?:l|lic[a-zà-ž]*|eat|eti[a-zà-ž]*)?|(?:du|tri)plica[a-zà-ž]*|wiederholung|wdh)\.?(?:[\s_.]*(?:no\.?|nr\.?|number|id|#))?$/i;

/** A column that numbers runs, which may or may not be repeats of each other. */
export const RUN_LABEL =
  /^(?:run|exp(?:t|eriment[a-zà-ž]*)?|trial|test|assay|ensaio|ensayo|essai|corrida|versuch|lauf|prova|curve|series)\.?(?:[\s_.]*(?:no\.?|nr\.?|number|id|name|#))?$/i;

/** A column that says what each run was made on, so that its runs are no repeats of each other. */
export const GROUP_LABEL =
  /^(?:subject|subj|patient|animal|individual|id|batch|lot[e]?|charge|group|grupo|gruppe|treatment|tratamento|condition|material|soil|strain|reactor|well)(?:[\s_.]*(?:no\.?|nr\.?|number|id|name|#))?$/i;

/** A column of remarks. */
export const REMARK =
  /^(?:remark|note|nota|comment|obs(?!erved)|bemerk|flag|status|qc|operator|analyst)/i;
