import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
/** A folder may import from itself and from those listed before it. */
const ORDER = [
  "deps",
  "base",
  "numeric",
  "expr",
  "data",
  "fit",
  "families/runs",
  "families/formula",
  "families/extraction",
  "families/reaction",
  "families/spectra",
  "families",
  "exchange",
  "analysis",
  "report",
  "desktop",
  "study",
  "front_end.ts",
  "tui",
];

const sources = ["lib", "tui"].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true, encoding: "utf8" })
    .filter((path) => /\.tsx?$/.test(path))
    .map((path) => join(top, path))
).map((path) => {
  const code = Deno.readTextFileSync(join(ROOT, path)).replace(/\/\*[\s\S]*?\*\//g, "");
  const imports = [...code.matchAll(/(?:\bfrom|\bimport)\s*\(?\s*"((?:\.|npm:)[^"]+)"/g)];
  return { path, code, imports: imports.map((match) => match[1]) };
});

function folderOf(path: string) {
  const [top, folder, family, file] = path.split(/[\\/]/);
  if (top !== "lib") return top;
  return folder === "families" && file ? `families/${family}` : folder;
}

Deno.test("imports point only towards the base of the architecture", () => {
  assert.ok(sources.length > 20);
  for (const { path, imports } of sources) {
    const from = folderOf(path);
    assert.ok(ORDER.includes(from), `${path} is in no known folder`);
    for (const specifier of imports.filter((text) => text.startsWith("."))) {
      const to = folderOf(normalize(join(dirname(path), specifier)));
      if (from === "tui" && to === "fixtures") continue;
      assert.ok(from !== "tui" || ["tui", "front_end.ts"].includes(to), `${path} reaches into lib`);
      const rank = ORDER.indexOf(to);
      assert.ok(rank >= 0 && rank <= ORDER.indexOf(from), `${path} imports ${specifier}`);
      assert.ok(from !== "report" || !to.startsWith("families"), `${path} knows a family`);
      assert.ok(
        to !== "families/extraction" || !["families/reaction", "families/spectra"].includes(from),
        `${path} imports ${to}`,
      );
    }
  }
});

Deno.test("no file imports itself through others, not even for a type", () => {
  const graph = new Map(sources.map(({ path, imports }) => [
    path,
    imports.filter((text) => text.startsWith(".")).map((text) => join(dirname(path), text)),
  ]));
  const cleared = new Set();
  const visit = (path, trail) => {
    assert.ok(!trail.includes(path), [...trail.slice(trail.indexOf(path)), path].join(" → "));
    if (cleared.has(path)) return;
    for (const next of graph.get(path) ?? []) visit(next, [...trail, path]);
    cleared.add(path);
  };
  for (const path of graph.keys()) visit(path, []);
});

Deno.test("no two exported types have the same name", () => {
  const names = sources.flatMap(({ code }) =>
    [...code.matchAll(/^export (?:abstract )?(?:interface|type|class) (\w+)/gm)].map(([, name]) =>
      name
    )
  );
  assert.deepEqual(names.filter((name, i) => names.indexOf(name) < i), []);
});

Deno.test("each dependency is pinned, and written once", () => {
  const all = sources.flatMap(({ imports }) =>
    [...new Set(imports)].filter((text) => text.startsWith("npm:"))
  );
  for (const specifier of all) {
    assert.match(specifier, /@\d+\.\d+\.\d+(\/|$)/);
    assert.equal(all.filter((other) => other === specifier).length, 1, specifier);
  }
});
