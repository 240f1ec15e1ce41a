import { InputError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import { formatNumber } from "../../../base/text.ts";
import { extent } from "../../../numeric/stats/statistics.ts";

/**
 * The end of a run: that given, or else the last of its output times.
 *
 * @param key The option that holds the times.
 * @throws {InputError} If there is neither, or the start, the times and the end are out of order.
 */
export function endOf(
  { start, times, end: given }: { start: number; times?: number[]; end?: number },
  action: string,
  key = "times",
): number {
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`Cannot ${action}: ${optionName(key)} ${cause}`, { key });
  };
  const [first, last] = extent(times ?? []);
  const end = given ?? (times ? last : refuse("end", "is missing; give the time to run to"));
  const found = (value: number, bound: number): string =>
    `(${formatNumber(bound, 6)}), found ${formatNumber(value, 6)}`;
  if (first < start) refuse(key, `must not lie before the start ${found(first, start)}`);
  if (!times && end <= start) refuse("end", `must lie after the start ${found(end, start)}`);
  if (last > end) refuse(key, `must not lie after the end ${found(last, end)}`);
  return end;
}
