/** Small helpers for the words and numbers in messages. */

/** Edit distance in which swapping two neighbours counts as one step. */
function distance(a: string, b: string): number {
  let before: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], before[j - 2] + 1);
      }
    }
    [before, last] = [last, row];
  }
  return last[b.length];
}

/** The candidate that `word` was most likely meant to be, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string): string =>
    text.slice(0, 64).normalize("NFKD").toLowerCase().replace(/[-_\s\p{M}]/gu, "");
  const wanted = fold(word);
  let best: string | undefined;
  let least = Math.max(1, Math.floor(wanted.length / 2.5)) + 0.75;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    const [short, long] = folded.length < wanted.length ? [folded, wanted] : [wanted, folded];
    const part = short.length >= 3 && long.includes(short);
    // Of two that are equally far, swapped or mistyped letters are likelier than missing ones.
    const edits = distance(wanted, folded) - (folded.length === wanted.length ? 0.1 : 0);
    const score = Math.min(edits, part ? 1.5 : Infinity);
    if (score < least) [best, least] = [candidate, score];
  }
  return best;
}

/** The end of a message about an unknown word: the nearest candidate, or else the choices. */
export function suggest(word: string, candidates: Iterable<string>): string {
  const all = [...candidates];
  const near = nearest(word, all);
  if (near !== undefined) return `; did you mean "${near}"?`;
  return all.length > 0 && all.length <= 30 ? `; expected ${listOf(all.map(quote), "or")}` : "";
}

/** A user's text in quotes, cut to a length that suits a message. */
export function quote(text: string): string {
  return `"${printable(text.length > 60 ? `${text.slice(0, 57)}...` : text)}"`;
}

/** Replaces the characters that would move a terminal's cursor or reorder its text. */
export function printable(text: string): string {
  return text.replace(/[\t\r\n\u2028\u2029]+/g, " ")
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/** Joins items as prose: "a, b and c". */
export function listOf(items: readonly string[], word = "and"): string {
  if (items.length <= 1) return items.join("");
  return `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}`;
}

/** A count with its noun: "1 curve", "2 curves". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** A number to so many significant digits, with an exponent only when it is large or small. */
export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "∞" : "-∞";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-3 && size < 1e6)) return String(rounded);
  return rounded.toExponential().replace("e+", "e");
}

/** A heading with its unit in brackets, if it has one. */
export function titled(label: string, unit?: string): string {
  return unit ? `${label} (${unit})` : label;
}

/** `flowRate` as `flow_rate`, or with `"-"` as `flow-rate`. */
export function snakeCase(name: string, joint = "_"): string {
  return name.replace(/[A-Z]/g, (letter) => joint + letter.toLowerCase());
}
