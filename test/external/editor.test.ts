// A newcomer's first session in VS Code. With UCMC_SCREENSHOTS set to a folder, each step leaves a picture there.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { scratch, ucmc } from "../support/cli.js";
import { openEditor } from "./code-server.js";

const { file } = scratch();
const LENSES = ".codelens-decoration";
const PROBLEMS = ".markers-panel .monaco-list-row";
let editor;
let step = 0;

const sees = (selector) => expect.poll(() => editor.text(selector), { timeout: 30_000, interval: 250 });
const typeAt = async (place, text) => {
  await editor.pick(place);
  await editor.page.keyboard.type(text);
};

beforeAll(async () => {
  await ucmc(["init", file("study")]);
  editor = await openEditor(file("home"), file("study"));
}, 240_000);
afterEach(async () => {
  const folder = process.env.UCMC_SCREENSHOTS;
  if (folder) await editor.page.screenshot({ path: join(folder, `editor-${++step}.png`) });
});
afterAll(() => editor?.close());

it("what init writes has lenses at once", async () => {
  await editor.open("model.ucm");
  await sees(LENSES).toMatch(/Solve[^]*4 rows, 32 nonzeros/);
});

it("a solve shows in the source, with its report beside it", async () => {
  await typeAt(
    ":13:99",
    '\nfor t in Time { constraint eq_cap[t]: production["g1", t] + production["g2", t] <= 340 MW }',
  );
  await editor.pick(">ucmc: Solve");
  await sees(LENSES).toMatch(/optimal, cost[^]*0 of 4 rows bind[^]*[2-7] of 8 rows bind, largest price/);
  await sees("h2").toContain("Can I trust this?");
  await editor.pick(":14:44");
  await editor.pick(">Show or Focus Hover");
  await sees(".monaco-hover").toMatch(/In the solution: 32 values[^]*g1/);
});

it("a binding row in the report leads to its line, and a library file is read-only", async () => {
  await editor.page.keyboard.press("Escape");
  await editor.pick(">Notifications: Clear All Notifications");
  await editor.pick(":1:1");
  await editor.click("td .link", "eq_cap");
  await sees(".statusbar").toContain("Ln 14,");
  await editor.click("td .link", "flow_upper");
  await sees(".tab.active").toContain("network.ucm");
  await editor.page.keyboard.type("x");
  await sees(".monaco-editor-overlaymessage").toContain("read-only");
});

it("an edit marks it stale, and a conflict stands on the user's own line", async () => {
  await editor.open("model.ucm");
  await typeAt(":12:99", "\nfix is_on[g, 1] = 0");
  await sees(LENSES).toContain("stale: 0 of 4 rows bind");
  await sees(".tab").toContain("Report: model.ucm (stale)");
  await editor.pick(">ucmc: Solve");
  await sees(LENSES).toContain("infeasible");
  await editor.pick(">Problems: Focus on Problems View");
  await sees(PROBLEMS).toMatch(/no schedule exists[^]*Ln 13[^]*\.ucm/);
  expect(["model.solution.json", "model.old.solution.json"].map((name) => existsSync(file(`study/${name}`)))).toEqual([
    false,
    true,
  ]);
});

it("the preview starts with the user's rows, and follows the typing", async () => {
  await typeAt(":13:1", "// ");
  await editor.pick(">ucmc: Preview as Mathematics");
  await sees(".markdown-body code").toMatch(/^most_starts\neq_most_starts/);
  await editor.pick(">View: Focus First Editor Group");
  await typeAt(":8:1", 'parameter budget: USD from "Budget ($)" default 0 USD\nlet twice = 2 * budget\n');
  await sees(".markdown-body").toContain("Budget ($)");
});

it("an instance knows the model's own keys, and has its errors in place before it is saved", async () => {
  await editor.open("instance.json");
  await typeAt(":3:18", '"Bud": "much",');
  await sees(PROBLEMS).toMatch(/"Bud".*ignored/);
  await editor.pick(":3:22");
  await editor.page.keyboard.down("Control");
  await editor.page.keyboard.press("Space");
  await editor.page.keyboard.up("Control");
  await sees(".suggest-widget .monaco-list-row").toContain("Budget ($)");
  await editor.page.keyboard.press("Tab");
  await sees(PROBLEMS).toMatch(/Budget \(\$\).*much.*Ln 3/);
});
