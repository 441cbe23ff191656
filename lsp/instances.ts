import { URI, Utils } from "vscode-uri";
import type { ModelIr } from "../compiler/ir.js";
import type { Engine, Work } from "./engine.js";
import { instanceDirectives } from "./features/instance.js";
import { type Analysis, resolveFrom, type Workspace } from "./workspace.js";

export function isJson(uri: string): boolean {
  return /\.jsonc?$/i.test(uri);
}

export function instancesOf({ tree, file }: Pick<Analysis, "tree" | "file">): string[] {
  return instanceDirectives(tree).map(({ text }) => resolveFrom(file, text));
}

/** A schema of instances has the same words in it. */
function looksLikeInstance(text: string): boolean {
  return (
    /"Parameters"\s*:/.test(text) && /"Buses"\s*:/.test(text) && !/"\$schema"\s*:\s*"https?:\/\/json-schema/.test(text)
  );
}

/** The JSON files that are open in the editor, and the model that each is an instance of. */
export class OpenInstances {
  private readonly texts = new Map<string, string>();
  private models = new Map<string, string>();
  /** For each instance, a saved model that names it. Looking for those reads the whole workspace. */
  private savedModels?: Map<string, string>;

  constructor(
    private readonly workspace: Workspace,
    private readonly engine: Engine,
  ) {}

  /** Without a text, the file is closed. */
  setText(uri: string, text?: string): void {
    if (text === undefined) this.texts.delete(uri);
    else this.texts.set(uri, text);
  }

  text(uri: string): string | undefined {
    return this.texts.get(uri);
  }

  modelOf(uri: string): string | undefined {
    return this.models.get(uri);
  }

  forgetSavedModels(): void {
    this.savedModels = undefined;
  }

  /** An instance that no model names is checked as one of `Default`, through a file that is only imagined. */
  findModels(): void {
    const { workspace } = this;
    const named = (files: string[]): Map<string, string> =>
      new Map(
        files.flatMap((file) => instancesOf({ file, tree: workspace.tree(file) }).map((uri) => [uri, file] as const)),
      );
    const open = named(this.texts.size > 0 ? workspace.openFiles : []);
    const kept = new Map<string, string | undefined>();
    this.models = new Map();
    for (const [uri, text] of this.texts) {
      if (!open.has(uri) && !looksLikeInstance(text)) continue;
      const saved = open.has(uri) ? undefined : (this.savedModels ??= named(workspace.allFiles())).get(uri);
      const model = open.get(uri) ?? (saved !== undefined && named([saved]).has(uri) ? saved : undefined);
      const imagined = `// instance: ${Utils.basename(URI.parse(uri))}\nmodel Standard extends Default {}\n`;
      kept.set(model ?? `${uri}.ucm`, model === undefined ? imagined : undefined);
      this.models.set(uri, model ?? `${uri}.ucm`);
    }
    workspace.keep(kept);
  }

  workFor(ir: ModelIr, analysis: Analysis): Work {
    const instances = instancesOf(analysis);
    return { ir, instances, texts: new Map([...this.texts].filter(([uri]) => instances.includes(uri))) };
  }

  /** Changes when any of these instances does, saved or not. */
  stampOf(instances: string[]): string {
    return instances.map((uri) => `${uri} ${this.engine.stamp(uri, this.texts.get(uri))}`).join();
  }
}
