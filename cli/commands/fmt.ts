import { format } from "../../grammar/format.js";
import { parse } from "../../grammar/parser.js";
import { refusal } from "../../runtime/support/errors.js";
import { readText } from "../../runtime/support/files/read.js";
import { writeText } from "../../runtime/support/files/write.js";
import { LIMITS } from "../../runtime/support/limits.js";
import { EXIT } from "../exit.js";
import { isModelFile } from "../inputs.js";
import { noteDiagnostics, print } from "../terminal.js";

export async function run(files: string[], { check }: { check?: boolean }): Promise<number> {
  const other = files.find((file) => !isModelFile(file));
  if (other !== undefined) throw refusal("bad-option", `${other} is not a .ucm file`);
  let exit = EXIT.done;
  for (const tree of files.map((file) => parse(file, readText(file, LIMITS.sourceBytes)))) {
    const { file, text } = tree;
    const formatted = format(tree);
    if (formatted === undefined) {
      noteDiagnostics(tree.diagnostics, new Map([[file, text]]));
      exit = EXIT.unusable;
    } else if (formatted !== text) {
      if (check) exit = Math.max(exit, EXIT.no);
      else writeText(file, [formatted]);
      print(check ? `${file} is not formatted` : `Formatted ${file}`);
    }
  }
  return exit;
}
