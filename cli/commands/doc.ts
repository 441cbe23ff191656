import { lowerLibrary } from "../../compiler/compose.js";
import { analyzeSource } from "../../runtime/model/model.js";
import { writeText } from "../../runtime/support/files/write.js";
import { typesetIr, type DocFormat } from "../../runtime/views/doc/render.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadModel, type ModelFlags } from "../inputs.js";
import { note, print } from "../terminal.js";

export async function run(
  inputs: string[],
  flags: ModelFlags & { output?: string; format?: DocFormat; library?: boolean },
): Promise<number> {
  const { output, format = /\.tex$/i.test(output ?? "") ? "latex" : "markdown" } = flags;
  checkOutputs([output], inputs);
  const text = typesetIr(flags.library ? lowerLibrary(analyzeSource({})) : loadModel(inputs, flags).ir, format);
  if (output === undefined) print(text.trimEnd());
  else {
    writeText(output, [text]);
    note(`Wrote ${output}`);
  }
  return EXIT.done;
}
