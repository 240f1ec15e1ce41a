import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readDocument } from "../../lib/data/files.ts";
import { loadStudy, readTable } from "../../mod.ts";
import { assertRefused, inTempDir } from "../testing.ts";

Deno.test("a study is read as a web page or an old editor leaves it", () =>
  inTempDir(async (folder) => {
    const study =
      'format = 1\n# A run\n[[experiments]]\nname = "a\u00a0b"\ndata = [[1, 2], [3, 4]]\n';
    const forms = [
      study.replaceAll("\n", "\r"),
      study.replaceAll(" ", "\u00a0"),
      `\`\`\`toml\n${study}\`\`\`\n`,
      Buffer.from(`\ufeff${study.replaceAll("\n", "\r\n")}`, "utf16le"),
    ];
    for (const form of forms) {
      await Deno.writeFile(`${folder}/s.toml`, Buffer.from(form));
      assert.deepEqual((await loadStudy(`${folder}/s.toml`)).experiments[0].toSpec(), {
        name: "a\u00a0b",
        data: { columns: ["", ""], rows: [[1, 2], [3, 4]] },
      });
    }
  }));

Deno.test("a document in another alphabet's code page is refused, unless only its comments are", async () => {
  const cyrillic = "\xce\xef\xfb\xf2";
  const read = (text: string): Promise<string> => readDocument(Buffer.from(text, "latin1"));
  await assertRefused(() => read(`a = 1\nname = "${cyrillic}"`), "line 2", "save it as UTF-8");
  assert.match(await read(`name = "40 \xb0C" # ${cyrillic}`), /^name = "40 °C"/);
});

Deno.test("one stray byte does not garble the units of a UTF-8 table", async () => {
  const bytes = Buffer.concat([
    Buffer.from("# caf\xe9\n", "latin1"),
    Buffer.from("t (min),m (µg),T (°C)\n1,2,3\n4,5,6\n"),
  ]);
  assert.deepEqual((await readTable(bytes)).columns, ["t (min)", "m (µg)", "T (°C)"]);
});
