import { serveStdio } from "../../lsp/node/main.js";
import { EXIT } from "../exit.js";

export async function run(): Promise<number> {
  serveStdio();
  return EXIT.done;
}
