import process from "node:process";

/** The most memory that this process has held, in MB. */
export function peakMegabytes(): number {
  // On Linux the usual figure starts from the size of the process that launched this one.
  const own = Deno.build.os === "linux" &&
    /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"));
  return (own ? Number(own[1]) : process.resourceUsage().maxRSS) * 1024 / 1e6;
}
