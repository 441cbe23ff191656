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

it("answers each question without the network", async () => {
  const { trouble, texts } = await opened(fiveBus, "--prices", "lmp");
  expect(await texts("h2")).toHaveLength(5);
  expect((await texts(".chart svg")).length).toBe((await texts(".chart")).length);
  expect(await texts(".key")).toEqual(expect.arrayContaining(["Load", "g1", "battery"]));
  expect(trouble).toEqual([]);
});

it("shows odd names", async () => {
  const { trouble, texts } = await opened("test/cases/odd-names.json");
  expect(await texts("dd")).toContain("500.00 $");
  expect(trouble).toEqual([]);
});

it("keeps markup as text, and switches between scenarios", async () => {
  const markup = "</script><img src=x>";
  const fleet = { [markup]: unit(0, 50, 10), peaker: unit(0, 50, 30) };
  const files = [
    ["<b>low</b>", 10],
    ["high", 70],
  ].map(([name, load], at) => file(`s${at}.json`, system([load], fleet, { Parameters: { "Scenario name": name } })));
  const { page, trouble, texts } = await opened(...files);
  expect(await texts("nav option")).toEqual(["<b>low</b> (50%)", "high (50%)"]);
  expect(await texts(".legend .key")).toContain(markup);
  expect(await texts(".legend .key")).not.toContain("peaker");
  await page.select("nav select", "high (50%)");
  await page.hover("section:nth-child(2) .chart");
  await page.waitForSelector(".reading");
  expect(await texts(".reading .key")).toEqual(["Load", "peaker", markup]);
  expect([await texts("img, b"), trouble]).toEqual([[], []]);
});

it("sorts, filters and exports a thousand units, and opens one of them", async () => {
  const fleet = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`=g${at}`, unit(0, 10, 10 + at)]));
  const { page, trouble, texts } = await opened(
    file("many.json", system([5005], fleet)),
    "--gap",
    "0",
    "--prices",
    "lmp",
  );
  const table = "section:nth-child(4) .panel";
  await page.type(`${table} input`, "g49");
  await page.click(`${table} th:nth-child(7) button`);
  // At a price of 510, the dearest of these that runs is at 509.
  expect((await texts(`${table} tbody tr:first-child td`)).slice(0, 8)).toEqual([
    "=g499",
    "Thermal",
    "b1",
    "10",
    "",
    "5,100",
    "5,090",
    "10",
  ]);

  await page.evaluate("URL.createObjectURL = (blob) => ((window.exported = blob), '#')");
  await page.evaluate("HTMLAnchorElement.prototype.click = () => {}");
  await page.click(`${table} header > button`);
  const lines = (await page.evaluate("exported.text()")).trim().split("\n");
  expect([lines.length, lines[1]]).toEqual([12, "'=g499,Thermal,b1,10,,5100,5090,10,0,0"]);

  await page.click(`${table} tbody .link`);
  expect(await texts("section:nth-child(5) dd")).toEqual(expect.arrayContaining(["=g499", "10.00 $"]));
  expect(trouble).toEqual([]);
});

it("narrows a long horizon to one day", async () => {
  const load = Array.from({ length: 96 }, (_, at) => 10 + at);
  const week = system(load, { g: unit(0, 200, 10) }, { Parameters: { "Start time": "2020-07-05 00:00" } });
  const { page, trouble, texts } = await opened(file("days.json", week));
  expect(await texts("svg text")).toEqual(expect.arrayContaining(["5 Jul", "8 Jul"]));
  await page.select("nav select", "7 Jul");
  expect(await texts("svg text")).not.toContain("8 Jul");
  expect(trouble).toEqual([]);
});
