// npm run bench -- [SUITE...] [--only WORD]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import * as compiling from "./compiling.js";
import { editor } from "./editor.js";
import * as solving from "./solving.js";

const suites = { ...compiling, editor, ...solving };
const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string", default: "" } },
});
const names = positionals.length > 0 ? positionals : Object.keys(suites);
if (names.some((name) => !Object.hasOwn(suites, name))) {
  console.error(`The suites are: ${Object.keys(suites).join(", ")}`);
  process.exit(2);
}
console.log(`${cpus().length} cores of ${cpus()[0].model.trim()}, Node ${process.version}`);
for (const name of names) {
  console.log(`\n## ${name}\n`);
  await suites[name]((instances) => instances.filter((instance) => instance.includes(values.only)));
}
