import type * as lsp from "vscode-languageserver";
import type { Engine } from "./engine.js";
import type { Inspector } from "./inspector.js";
import type { OpenInstances } from "./instances.js";
import type { Publisher } from "./publisher.js";
import type { Results } from "./results.js";
import type { Workspace } from "./workspace.js";

/** What the server holds for one editor. The optional parts need an engine. */
export interface Session {
  workspace: Workspace;
  library: string[];
  publisher: Publisher;
  engine?: Engine;
  inspector?: Inspector;
  instances?: OpenInstances;
  results?: Results;
  client: lsp.ClientCapabilities;
  /** The client shows what a command reports, so the server need not. */
  showsReports: boolean;
  /** The client applies JSON schemas itself, so it needs telling only of a user's own keys. */
  appliesSchemas: boolean;
}
