/** What the single executable is made of. */

/** The systems that a release has an executable for. */
export const TARGETS = [
  "x86_64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
  "x86_64-pc-windows-msvc",
];

/**
 * What the executable may do. Deno grants no narrower permission for a Windows path that starts
 * with `\\`, as a network share's does, or for `/dev/stdin`.
 */
export const PERMISSIONS = ["--allow-all"];

/** The arguments of `deno`, in the project's root, that build the executable. */
export function compileArguments(target: string, output: string): string[] {
  return [
    "compile",
    "--no-check",
    "--exclude-unused-npm",
    ...PERMISSIONS,
    `--target=${target}`,
    "--include=lib/study/workers/worker.ts",
    `--output=${output}`,
    "tui/main.ts",
  ];
}
