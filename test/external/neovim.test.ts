import { join } from "node:path";
import { expect, it } from "vitest";
import { program, root, scratch, start } from "../support/cli.js";

const { file, folder } = scratch();

it("Neovim gets diagnostics, fixes, hovers, renames and formatting", async () => {
  const path = file("my study.ucm", 'let ok = "🙂" == "x" or step_lenght > 0\nrequire   ok else "no"\n');
  const env = {
    NODE: process.execPath,
    UCMC: program,
    XDG_CACHE_HOME: folder,
    XDG_STATE_HOME: folder,
    SCRIPT: join(root, "test/external/neovim.lua"),
  };
  const { stdout } = await start(
    "nvim",
    ["--headless", "--clean", "-n", path, "-c", "lua dofile(vim.env.SCRIPT)", "-c", "cquit"],
    { cwd: folder, env },
  ).done;
  expect(JSON.parse(stdout)).toEqual({
    byte: Buffer.byteLength('let ok = "🙂" == "x" or '),
    hover: expect.stringContaining("length of a step"),
    lines: ['let fresh = "🙂" == "x" or step_length > 0', 'require fresh else "no"'],
  });
});
