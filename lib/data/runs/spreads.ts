/** Gives each measurement the standard deviations that a column of spreads states for it. */
import { findUnit, sameDimension } from "../../expr/units.ts";
import { type TableColumn, withRole } from "./column.ts";

/** The column that a spread belongs to: the one that it names, or else the one before it. */
function ownerOf(spread: TableColumn, columns: TableColumn[]): TableColumn | undefined {
  const possible = columns.filter(({ role, unmatched }) =>
    role === "measurement" || role === "summary" || unmatched
  );
  const named = columns.filter((one) =>
    one.role !== "sd" && one.role !== "se" && spread.subject !== "" &&
    one.subject === spread.subject
  );
  const among = named.length > 0 ? named : possible;
  return among.findLast(({ index }) => index < spread.index) ?? among[0];
}

/** A spread's values as standard deviations in a measurement's unit, if they can be. */
function deviationsFor(measured: TableColumn, spread: TableColumn): number[] | undefined {
  const { values, unit } = spread;
  if (spread.spread === "variance") return values.map(Math.sqrt);
  if (spread.spread === "relative" || (unit === "%" && measured.unit !== "%")) {
    // Without a percent sign, a coefficient of variation above 1 can only be a percentage.
    const isPercent = /%/.test(spread.header) || values.some((value) => value > 1);
    return values.map((value, i) => Math.abs(value * measured.values[i]) / (isPercent ? 100 : 1));
  }
  if (unit === "" || measured.unit === "" || unit === measured.unit) return values;
  const [from, to] = [findUnit(unit), findUnit(measured.unit)];
  if (!from || !to || !sameDimension(from, to)) return undefined;
  return values.map((value) => value * from.factor / to.factor);
}

/** Sets `deviations` on the measurements, and on each spread the `sources` that it describes. */
export function attachSpreads(columns: TableColumn[]): void {
  const measurements = withRole(columns, "measurement");
  const spreads = withRole(columns, "sd", "se");
  const rank = ({ role, spread = "sd" }: TableColumn): number =>
    role === "se" ? 1 : spread === "sd" ? 0 : 2;
  for (const spread of spreads.toSorted((a, b) => rank(a) - rank(b))) {
    const owner = ownerOf(spread, columns);
    const replicates = spread.sources ?? (owner?.role === "summary" ? owner.sources : undefined);
    const mean = withRole(columns, "measurement").find(({ sources }) =>
      sources?.[0] === replicates?.[0] && replicates
    );
    const described = mean
      ? [mean]
      : (replicates ?? [owner!]).filter((one) => measurements.includes(one));
    spread.sources = described;
    for (const measured of described.filter(({ deviations }) => !deviations)) {
      // The error of a mean is smaller than that of the replicates which are fitted in its place.
      const count = (i: number): number =>
        described.filter(({ values }) => !Number.isNaN(values[i])).length;
      measured.deviations = deviationsFor(measured, spread)
        ?.map((value, i) => spread.role === "se" ? value * Math.sqrt(count(i)) : value);
    }
  }
}
