import { appendFileSync, cpSync } from "node:fs";
import { dirname } from "node:path";
import { expect, it } from "vitest";
import { loadDefaultModel } from "../../../runtime/model/library-cache.js";
import { compileModel, libraryFiles } from "../../../runtime/model/model.js";
import { scratch } from "../../support/cli.js";

const { file } = scratch();

it("holds the default model as it compiles", () => {
  const compiled = compileModel({ text: "", model: "Default" }).ir;
  const saved = loadDefaultModel(libraryFiles());
  expect(JSON.stringify({ ...saved, sources: {} })).toBe(JSON.stringify({ ...compiled, sources: {} }));
  expect(compiled.sources).toMatchObject(saved.sources);
});

it("serves a library that was moved, but not one that was edited or added to", () => {
  const folder = file("$& moved");
  cpSync(dirname(libraryFiles()[0]), folder, { recursive: true });
  const files = libraryFiles(folder);
  expect(files).toContain(loadDefaultModel(files).statements[0].span.file);
  expect(loadDefaultModel([...files, file("more.ucm", "")])).toBeUndefined();
  appendFileSync(files[0], "// Edited.");
  expect(loadDefaultModel(files)).toBeUndefined();
});
