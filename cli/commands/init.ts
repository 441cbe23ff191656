import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { refusal } from "../../runtime/support/errors.js";
import { makeFolder, writeText } from "../../runtime/support/files/write.js";
import { packagePath } from "../../runtime/support/package.js";
import { EXIT } from "../exit.js";
import { print } from "../terminal.js";

const SCHEMA = "instance.schema.json";

function starters(): Record<string, string> {
  const read = (...path: string[]): string => readFileSync(packagePath(...path), "utf8");
  const model = read("examples", "starter.ucm")
    .replaceAll("examples/starter.ucm", "model.ucm")
    .replace(/(examples\/)?five-bus\.json/g, "instance.json");
  return {
    "model.ucm": model,
    "instance.json": read("examples", "five-bus.json").replace("{", () => `{\n  "$schema": "./${SCHEMA}",`),
    [SCHEMA]: read("dist", "open.schema.json"),
  };
}

export async function run(folder: string): Promise<number> {
  const files = Object.entries(starters()).map(([name, text]) => ({ path: join(folder, name), text }));
  const taken = files.find(({ path }) => existsSync(path));
  if (taken)
    throw refusal("unwritable", `${taken.path} exists already`, "name another folder, as in `ucmc init study`");
  makeFolder(folder);
  for (const { path, text } of files) writeText(path, [text]);
  print(
    `Wrote ${files.map(({ path }) => path).join(", ")}. In that folder, try:`,
    "  ucmc solve model.ucm instance.json --report report.html",
  );
  return EXIT.done;
}
