import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { analyzeSource } from "../../runtime/model/model.js";
import { root, scratch, start, ucmc } from "../support/cli.js";

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** `# exits 1` after a command gives its exit code. A `console` block after it holds lines of its output. */
async function runCommands(block, cwd) {
  let output = "";
  for (const line of block.replaceAll("\\\n", " ").trim().split("\n")) {
    const [command, comment = ""] = line.split(/ +# /);
    const [name, ...args] = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
    expect(name).toBe("ucmc");
    const run = await ucmc(args, { cwd });
    expect(run.code, `${line}\n${run.text}`).toBe(Number(/exits (\d)/.exec(comment)?.[1] ?? 0));
    output += run.text;
  }
  return output;
}

describe.each(pages)("%s", (page) => {
  const text = readFileSync(join(root, page), "utf8");
  const blocks = [...text.matchAll(/^```(ucm|json|csv|sh|js|console)(?: (.+))?\n([^]*?)^```$/gm)];
  const links = [...text.matchAll(/\]\(((?!https?:)[^)#]+)/g)].map((match) => match[1]);
  const { folder, file } = scratch();

  it("has links that lead somewhere, and examples that work", async () => {
    expect(links.filter((link) => !existsSync(join(root, dirname(page), link)))).toEqual([]);
    cpSync(join(root, "examples"), file("examples"), { recursive: true });
    mkdirSync(file("node_modules"));
    symlinkSync(root, file("node_modules/ucmc"), "junction");
    let output = "";
    for (const [, language, name, body] of blocks) {
      if (name) file(name, body);
      if (language === "ucm")
        expect(analyzeSource({ file: file(name ?? "block.ucm"), text: body }).diagnostics).toEqual([]);
      if (language === "sh") output = await runCommands(body, folder);
      if (language === "console") for (const line of body.trim().split("\n")) expect(output).toContain(line);
      if (language !== "js") continue;
      const run = await start(process.execPath, [file("block.mjs", body)], { cwd: folder }).done;
      expect(run.code, run.text).toBe(0);
    }
  });
});
