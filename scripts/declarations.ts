/**
 * Writes the npm package's types to `dist/types/`: the declarations that `mod.ts` exports, and those
 * that they mention. `deno bundle --declaration` also keeps the internal ones, whose imports of zod
 * and of source files do not resolve for a user.
 */
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "npm:typescript@5.9.3";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const EVERYTHING = "*";

/** One file's declarations, and the parts of them that are needed: statements, and imported names. */
interface Module {
  source: ts.SourceFile;
  needed: Set<ts.Node>;
  asked: Set<string>;
}

const modules = new Map<string, Module>();

function moduleAt(path: string): Module {
  if (!modules.has(path)) {
    const code = Deno.readTextFileSync(join(ROOT, path));
    const { outputText } = ts.transpileDeclaration(code, { fileName: path });
    const source = ts.createSourceFile(path, outputText, ts.ScriptTarget.Latest, true);
    modules.set(path, { source, needed: new Set(), asked: new Set() });
  }
  return modules.get(path)!;
}

function isLink(node: ts.Node): node is ts.ImportDeclaration | ts.ExportDeclaration {
  return ts.isImportDeclaration(node) || ts.isExportDeclaration(node);
}

function specifiersOf(
  link: ts.ImportDeclaration | ts.ExportDeclaration,
): ts.ImportOrExportSpecifier[] {
  const list = ts.isImportDeclaration(link) ? link.importClause?.namedBindings : link.exportClause;
  return list && "elements" in list ? [...list.elements] : [];
}

function isStar(node: ts.Node): boolean {
  return ts.isExportDeclaration(node) && !node.exportClause;
}

function namesDeclaredBy(statement: ts.Statement): string[] {
  const parts = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations
    : [statement];
  return parts.flatMap((part) => ts.getNameOfDeclaration(part as ts.Declaration)?.getText() ?? []);
}

/** The names that a declaration refers to, as opposed to those of its members and parameters. */
function namesUsedBy(node: ts.Node): string[] {
  if (ts.isIdentifier(node)) {
    return (node.parent as ts.NamedDeclaration).name === node ? [] : [node.text];
  }
  const names: string[] = [];
  node.forEachChild((child) => void names.push(...namesUsedBy(child)));
  return names;
}

/** Marks what a name stands for in a file, and all that it depends on. */
function need(path: string, name: string): void {
  const { source, needed, asked } = moduleAt(path);
  if (asked.has(name)) return;
  asked.add(name);
  for (const statement of source.statements) {
    const exported = name === EVERYTHING && /^export\b/.test(statement.getText());
    if (!isLink(statement)) {
      if (!exported && !namesDeclaredBy(statement).includes(name)) continue;
      needed.add(statement);
      for (const used of namesUsedBy(statement)) need(path, used);
      continue;
    }
    const from = (statement.moduleSpecifier as ts.StringLiteral | undefined)?.text;
    const follow = (node: ts.Node, inner: string): void => {
      if (from?.startsWith(".") === false) throw new Error(`A public type uses ${from} (${path})`);
      needed.add(node);
      need(from ? join(dirname(path), from) : path, inner);
    };
    if (isStar(statement)) follow(statement, name);
    for (const one of specifiersOf(statement)) {
      if (exported || one.name.text === name) follow(one, (one.propertyName ?? one.name).text);
    }
  }
}

function textOf({ source, needed }: Module): string {
  const parts = source.statements.flatMap((statement) => {
    if (!isLink(statement)) return needed.has(statement) ? [statement.getFullText().trim()] : [];
    const kept = specifiersOf(statement).filter((one) => needed.has(one)).map((one) =>
      one.getText()
    );
    if (kept.length === 0 && !needed.has(statement)) return [];
    return [
      statement.getText().replace(/\{[^}]*\}/, `{ ${kept.join(", ")} }`).replace('.ts"', '.js"'),
    ];
  });
  return [...parts, "export {};\n"].join("\n");
}

need("mod.ts", EVERYTHING);
for (const [path, module] of modules) {
  const file = join(ROOT, "dist/types", path.replace(/\.ts$/, ".d.ts"));
  Deno.mkdirSync(dirname(file), { recursive: true });
  Deno.writeTextFileSync(file, textOf(module));
}
