import { type Report, withReport } from "../../base/report.ts";
import { reportText } from "../../report/text.ts";

/** Gives a result its report, and makes `console.log` print that in Deno and in Node. */
export function presentable<Result extends object>(result: Result, describe: () => Report): Result {
  const value = (): string => reportText(describe(), { charts: false });
  for (const hook of ["Deno.customInspect", "nodejs.util.inspect.custom"]) {
    Object.defineProperty(result, Symbol.for(hook), { value, configurable: true });
  }
  return withReport(result, describe);
}
