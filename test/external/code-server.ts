// Drives the packed extension in code-server, through Chromium.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { launch } from "puppeteer-core";
import { root } from "../support/cli.js";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.autoClosingBrackets": "never",
  "editor.autoClosingQuotes": "never",
  "editor.acceptSuggestionOnEnter": "off",
  "editor.quickSuggestions": { other: false, strings: false },
  "extensions.autoCheckUpdates": false,
  "json.schemaDownload.enable": false,
  "telemetry.telemetryLevel": "off",
};

/** `home` takes code-server's own files, and `folder` is opened. */
export async function openEditor(home, folder) {
  const program = process.env.CODE_SERVER ?? "code-server";
  const vsix = join(home, "ucmc.vsix");
  // Relative, as conda-forge's launcher splits an argument at its spaces.
  const places = ["--user-data-dir", "data", "--extensions-dir", "extensions", "--config", "config.yaml"];
  // It needs the Node that came with it. Without a gallery, it asks nothing of the network.
  const PATH = dirname(execFileSync("which", [program]).toString().trim()) + delimiter + process.env.PATH;
  const env = { ...process.env, PATH, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: home };
  mkdirSync(join(home, "data", "User"), { recursive: true });
  writeFileSync(join(home, "data", "User", "settings.json"), JSON.stringify(SETTINGS));
  execFileSync(process.execPath, [".config/build-extension.js", vsix], { cwd: root });
  execFileSync(program, [...places, "--install-extension", "ucmc.vsix"], { env, cwd: home });

  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"];
  const server = spawn(program, [...places, ...quiet, "--auth", "none", "--bind-addr", "127.0.0.1:0"], {
    env,
    cwd: home,
    detached: true,
  });
  const address = await new Promise((resolve, reject) => {
    server.stdout.on(
      "data",
      (text) => /listening on (http\S+)/.test(text) && resolve(/listening on (http\S+)/.exec(text)[1]),
    );
    server.once("exit", () => reject(new Error("code-server ended")));
  });
  const browser = await launch({
    executablePath: execFileSync("which", ["chromium"]).toString().trim(),
    args: ["--disable-background-networking", ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])],
    pipe: true,
  });
  const page = await browser.newPage();
  await page.setViewport({ width: 1500, height: 900 });
  await page.goto(`${address}?folder=${encodeURIComponent(folder)}`);
  await page.waitForSelector(".explorer-item", { timeout: 90_000 });

  const textsIn = (frame, selector) =>
    frame.$$eval(selector, (all) => all.map((each) => each.textContent.replaceAll("\u00a0", " "))).catch(() => []);
  const pick = async (text) => {
    await page.keyboard.press("F1");
    await page.waitForFunction(
      `document.activeElement.closest(".quick-input-widget") && document.activeElement.value.startsWith(">")`,
    );
    await page.evaluate("document.activeElement.select()");
    await page.keyboard.type(text);
    // The list is filled in several goes.
    await new Promise((resolve) => setTimeout(resolve, 900));
    await page.keyboard.press("Enter");
    await new Promise((resolve) => setTimeout(resolve, 500));
  };
  return {
    page,
    open: async (name) => {
      await page.click(`.explorer-folders-view [aria-label^="${name}"]`, { count: 2 });
      await page.waitForSelector(`.tab.active[data-resource-name="${name}"]`);
    },
    /** Goes to `:line:column`, or runs a `>command`. */
    pick,
    /** The text of all that a selector finds, in the editor and in the pages that it shows. */
    text: async (selector) =>
      (await Promise.all(page.frames().map((frame) => textsIn(frame, selector)))).flat().join("\n"),
    click: async (selector, text) => {
      for (const frame of page.frames())
        for (const each of await frame.$$(selector).catch(() => []))
          if ((await each.evaluate((element) => element.textContent)).includes(text)) return each.click();
      throw new Error(`there is no ${selector} with ${text}`);
    },
    close: async () => {
      await browser.close();
      process.kill(-server.pid);
    },
  };
}
