import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { refusal } from "../../runtime/support/errors.js";
import { makeFolder, writeText } from "../../runtime/support/files/write.js";
import { packagePath } from "../../runtime/support/package.js";
import { EXIT } from "../exit.js";
import { print } from "../terminal.js";

const starters = { "model.ucm": "starter.ucm", "instance.json": "five-bus.json" };

export async function run(folder: string): Promise<number> {
  const paths = Object.keys(starters).map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken !== undefined)
    throw refusal("unwritable", `${taken} exists already`, "name another folder, as in `ucmc init study`");
  makeFolder(folder);
  const renamed = (text: string): string =>
    Object.entries(starters).reduce((rest, [name, example]) => rest.replaceAll(`examples/${example}`, name), text);
  Object.values(starters).forEach((example, position) =>
    writeText(paths[position], [renamed(readFileSync(packagePath("examples", example), "utf8"))]),
  );
  print(
    `Wrote ${paths.join(" and ")}. In that folder, try:`,
    "  ucmc solve model.ucm instance.json --report report.html",
  );
  return EXIT.done;
}
