import assert from "node:assert/strict";
import * as kinefit from "../mod.ts";
import { createProgram } from "../tui/commands/program.ts";
import first from "./public_surface.json" with { type: "json" };
import added from "./public_surface_added.json" with { type: "json" };

/** The names of the first release, whose record never changes, and those added since. */
const recorded = Object.fromEntries(
  Object.keys({ ...first, ...added }).map((
    group,
  ) => [group, [first, added].flatMap((record) => record[group] ?? [])]),
);

/** Every exported name, and every flag of every command. */
function surface() {
  const source = Deno.readTextFileSync(new URL("../mod.ts", import.meta.url));
  assert.doesNotMatch(source, /export (type )?\*/, "list each export by name");
  const values = Object.keys(kinefit);
  const listed = [...source.matchAll(/\{([^}]*)\} from/g)].flatMap(([, names]) =>
    names.match(/\w+(?=\s*(,|$))/g)
  );
  const program = createProgram();
  const flags = [program, ...program.commands].map((command) => [
    command === program ? "kinefit" : `kinefit ${command.name()}`,
    command.options.map(({ long }) => long).sort(),
  ]);
  return {
    values,
    types: listed.filter((name) => !values.includes(name)).sort(),
    ...Object.fromEntries(flags),
  };
}

Deno.test("no recorded export, command or flag has gone", () => {
  const present = surface();
  for (const [group, names] of Object.entries(recorded)) {
    assert.deepEqual(
      names.filter((name) => !present[group]?.includes(name)),
      [],
      `gone from ${group}`,
    );
  }
});

Deno.test("every export, command and flag is recorded, since a release freezes it", () => {
  for (const [group, names] of Object.entries(surface())) {
    assert.deepEqual(
      names.filter((name) => !recorded[group]?.includes(name)),
      [],
      `new in ${group}`,
    );
  }
});
