import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { AnalysisCache } from "../../compiler/program.js";
import { Workspace } from "../../lsp/workspace.js";
import { libraryFiles } from "../../runtime/model/model.js";

const library = new Map(
  libraryFiles().map((path) => [`file:///ucmc/stdlib/${basename(path)}`, readFileSync(path, "utf8")]),
);
// The library is checked once for all workspaces, as it is in a running server.
const cache = new AnalysisCache();

export const libraryUris = [...library.keys()];
export const uriOf = (name) => `file:///my%20models/${name}`;

/** A workspace in which `main.ucm` is open, with `$` for the cursor, and `others` are on disk. */
export function editing(marked, others = {}) {
  const disk = new Map(Object.entries(others).map(([name, text]) => [uriOf(name), text]));
  const read = (uri) => library.get(uri) ?? disk.get(uri) ?? { problem: "there is no such file" };
  const workspace = new Workspace({ library: libraryUris, read, list: () => [...disk.keys()] }, cache);
  const [file, text] = [uriOf("main.ucm"), marked.replace("$", "")];
  workspace.setText(file, text);
  const textOf = ({ file, start, end }) => workspace.text(file).slice(start, end);
  const placeOf = (span) =>
    `${span.file.split("/").at(-1)}:${workspace.text(span.file).slice(0, span.start).split("\n").length}`;
  return {
    workspace,
    disk,
    file,
    text,
    analysis: workspace.analyze(file),
    offset: marked.indexOf("$"),
    textOf,
    placeOf,
  };
}
