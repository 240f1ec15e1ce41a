/** Joins a column of dates and one of times of day into time stamps. */
import type { ReadOptions } from "../read_options.ts";
import type { CellToken } from "./cells.ts";
import { isTimeHeader } from "./header.ts";
import type { ParsedColumn } from "./parsed_column.ts";
import { clockMinutes, DAY } from "./read_times.ts";

function holdsOnly({ plain, tokens }: ParsedColumn, kind: CellToken["kind"]): boolean {
  return plain === 0 && tokens.length > 0 && tokens.every((token) => token.kind === kind);
}

/** Gives each time of day its date where the dates differ, and returns the column of dates. */
export function joinDates(
  columns: ParsedColumn[],
  { clock }: ReadOptions,
): ParsedColumn | undefined {
  if (clock === "h:mm" || clock === "m:ss") return undefined;
  const days = columns.find((one) =>
    holdsOnly(one, "date") && one.tokens.every(({ text }) => !text.includes(":"))
  );
  const [times, second] = columns.filter((one) => holdsOnly(one, "clock"));
  if (!days || !times || second || new Set(days.tokens.map(({ text }) => text)).size < 2) {
    return undefined;
  }
  const hasElapsed = columns.some((one) =>
    one !== days && one !== times && one.kind === "numbers" && isTimeHeader(one.name)
  );
  const minutes = times.tokens.map(({ text, value }) => value ?? clockMinutes(text, "h:mm"));
  // A clock that starts at zero or passes 24 hours is a stopwatch, and the dates are a note.
  const isStopwatch = clock === undefined &&
    (minutes[0] === 0 || minutes.some((value) => value >= DAY));
  if (hasElapsed || isStopwatch || days.places[0] > times.places[0]) return undefined;
  let d = 0;
  times.tokens = times.tokens.map((token, k) => {
    // A date that is written once holds until the next.
    while (days.places[d + 1] <= times.places[k]) d++;
    const { text, value } = days.tokens[d];
    return {
      kind: "date",
      text: `${text} ${token.text}`,
      value: value === undefined ? undefined : value + minutes[k],
    };
  });
  return days;
}
