import { instanceSchema } from "../../runtime/data/instance/schema.js";
import { writeText } from "../../runtime/support/files/write.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadModel, type ModelFlags } from "../inputs.js";
import { print } from "../terminal.js";

export async function run(inputs: string[], flags: ModelFlags & { output?: string }): Promise<number> {
  checkOutputs([flags.output], inputs);
  const text = JSON.stringify(instanceSchema(loadModel(inputs, flags).ir.entities), null, 2);
  if (flags.output === undefined) print(text);
  else writeText(flags.output, [text, "\n"]);
  return EXIT.done;
}
