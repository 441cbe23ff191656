import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { launch } from "puppeteer-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { fiveBus, scratch, ucmc } from "../support/cli.js";
import { system, unit } from "../support/instances.js";

const { file } = scratch();
let browser;
beforeAll(async () => {
  browser = await launch({
    executablePath: execFileSync("which", ["chromium"]).toString().trim(),
    args: ["--no-sandbox"],
    pipe: true,
  });
}, 60_000);
afterAll(() => browser.close());

/** Solves, and opens the report. `trouble` hears of errors and of any request. */
async function opened(...args) {
  await ucmc(["solve", ...args, "--report", file("report.html")]);
  const [page, trouble, url] = [await browser.newPage(), [], pathToFileURL(file("report.html")).href];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("request", (request) => request.url() !== url && trouble.push(request.url()));
  await page.setViewport({ width: 1280, height: 1400 });
  await page.goto(url);
  const texts = (selector) => page.$$eval(selector, (all) => all.map((each) => each.textContent));
  return { page, trouble, texts };
}

it("draws every chart without the network", async () => {
  const { trouble, texts } = await opened(fiveBus, "--prices", "lmp");
  expect(await texts("section svg")).toHaveLength(8);
  expect(await texts("svg text")).toEqual(
    expect.arrayContaining(["Load", "g1", "battery", "north-east", "thermal_startup"]),
  );
  expect(trouble).toEqual([]);
});

it("shows odd names", async () => {
  const { trouble, texts } = await opened("test/cases/odd-names.json");
  expect(await texts("dd")).toContain("500 $");
  expect(trouble).toEqual([]);
});

it("keeps markup as text, and switches between scenarios", async () => {
  const markup = "</script><img src=x>";
  const files = [
    ["<b>low</b>", 10],
    ["high", 70],
  ].map(([name, load], at) =>
    file(
      `s${at}.json`,
      system([load], { [markup]: unit(0, 50, 10), peaker: unit(0, 50, 30) }, { Parameters: { "Scenario name": name } }),
    ),
  );
  const { page, trouble, texts } = await opened(...files);
  expect(await texts("option")).toEqual(["<b>low</b> (50%)", "high (50%)"]);
  expect(await texts(".wide text")).toContain(markup);
  expect(await texts(".wide text")).not.toContain("peaker");
  await page.select("select", "high (50%)");
  expect(await texts(".wide text")).toContain("peaker");
  await page.hover(".wide > div");
  await page.waitForFunction(`[...document.querySelectorAll("span")].some((each) => each.textContent === "peaker")`);
  expect([await texts("img, b"), trouble]).toEqual([[], []]);
});

it("groups a thousand units", async () => {
  const fleet = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`g${at}`, unit(0, 10, 10 + at)]));
  const { trouble, texts } = await opened(file("many.json", system([5000, 9000], fleet)), "--gap", "0");
  expect((await texts(".wide text")).join()).toContain("893 other thermal units");
  expect(trouble).toEqual([]);
});
