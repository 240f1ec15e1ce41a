/** Finds the models that submodels name. Other files are read only from the model's own folder. */
import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { quote } from "../../base/text.ts";
import { readDocument, statOf } from "../../data/files.ts";
import { compChildren, parseDocument, type SbmlDocument } from "./document.ts";
import { attributeOf, faultAt, requiredAttribute, type XmlElement } from "./xml.ts";

/** A model or a model definition, with the file that it is in. */
export interface SbmlDefinition {
  document: SbmlDocument;
  model: XmlElement;
}

/** The main model of a file. */
export function mainModel(document: SbmlDocument): SbmlDefinition {
  const model = document.root.children.find(({ name }) => name === "model");
  if (model) return { document, model };
  throw faultAt(document.root, "the file has no <model>");
}

function leaves(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] === ".." || isAbsolute(way);
}

/** The files of one model. Each is read once. */
export class DefinitionFinder {
  /** The other files that have been read, by their real paths. */
  readonly documents = new Map<string, SbmlDocument>();

  /** @param path The main file, if it is on this computer. */
  constructor(readonly path: string | undefined) {}

  /** The model that `user` names by `id` in a document. */
  async find(document: SbmlDocument, id: string, user: XmlElement): Promise<SbmlDefinition> {
    const followed = new Set<XmlElement>();
    for (;;) {
      const { root } = document;
      const model = [
        ...compChildren(root, "modelDefinition"),
        ...compChildren(root, "externalModelDefinition"),
        ...root.children.filter(({ name }) => name === "model"),
      ].find((each) => attributeOf(each, "id") === id);
      if (!model) throw faultAt(user, `there is no model ${quote(id)}`);
      if (model.name !== "externalModelDefinition") return { document, model };
      if (followed.has(model)) throw faultAt(model, `the model ${quote(id)} is defined by itself`);
      followed.add(model);
      document = await this.#open(model);
      const wanted = attributeOf(model, "modelRef");
      if (wanted === undefined) return mainModel(document);
      [id, user] = [wanted, model];
    }
  }

  async #open(external: XmlElement): Promise<SbmlDocument> {
    const source = requiredAttribute(external, "source");
    const refuse = (cause: string): never => {
      throw faultAt(external, `the external model ${quote(source)} ${cause}`);
    };
    const local = source.replace(/^file:(?!\/)/i, "").replaceAll("%20", " ").replaceAll("\\", "/");
    if (/^([a-z][\w+.-]*:|\/)/i.test(local)) {
      refuse("is a URL or an absolute path; put the file beside the model, and give its name");
    }
    if (this.path === undefined) refuse("can be read only if the model itself is a local file");
    const folder = dirname(this.path!), path = join(dirname(external.file), local);
    const outside = "lies outside the model's folder; put it in that folder or below";
    if (leaves(folder, path)) refuse(outside);
    if (!statOf(path)?.isFile()) refuse("is not a file in the model's folder");
    const real = realpathSync(path);
    if (leaves(realpathSync(folder), real)) refuse(outside);
    if (!this.documents.has(real)) {
      this.documents.set(real, parseDocument(await readDocument(real), path));
    }
    return this.documents.get(real)!;
  }
}
