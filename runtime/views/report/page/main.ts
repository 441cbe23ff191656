import { drawBars, drawCurves, drawPoints, eachChartIn } from "./charts.js";
import { periodsOf } from "./clock.js";
import type { Block, Content, View } from "./content.js";
import { add, addButton, addChoice, type Stage } from "./dom.js";
import { unpacked } from "./packing.js";
import { drawStrips } from "./strips.js";
import { drawTable } from "./table.js";

/** VS Code gives this to a page that it shows. */
declare const acquireVsCodeApi: (() => { postMessage(message: object): void }) | undefined;

/** A browser's list of suggestions is slow with many more. */
const MOST_SUGGESTIONS = 50;

const content = JSON.parse(document.getElementById("content")?.textContent ?? "") as Content;
const editor = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : undefined;
const series: Float32Array[] = [];

function drawBlocks(parent: HTMLElement, blocks: Block[], view: View, stage: Stage): void {
  eachChartIn(parent, "dispose");
  parent.replaceChildren();
  // Every panel has to be laid out before a chart can take its size.
  const boxes = blocks.map((block, at) => {
    const pairs = [blocks[at - 1], blocks[at + 1]].some((other) => other && "isHalf" in other && other.isHalf);
    return add(parent, "div", "", "isHalf" in block && block.isHalf && pairs ? "half" : "");
  });
  blocks.forEach((block, at) => drawBlock(boxes[at], block, view, stage));
}

function drawBlock(box: HTMLElement, block: Block, view: View, stage: Stage): void {
  if (block.kind === "text") return void add(box, "p", block.text);
  if (block.kind === "members") return drawMembers(box, block.first, view, stage);
  if (block.kind === "banner") {
    box.classList.add("banner", block.tone);
    add(box, "strong", block.title);
    return block.lines.forEach((line) => add(box, "div", line));
  }
  if (block.kind === "facts") {
    const list = add(box, "dl");
    for (const [name, value] of block.facts) {
      const pair = add(list, "div");
      add(pair, "dt", name);
      add(pair, "dd", value);
    }
    return;
  }
  box.classList.add("panel");
  add(add(box, "header"), "h3", block.title);
  if (block.note) add(box, "p", block.note);
  if (block.kind === "table") drawTable(box, block, stage);
  else if (block.kind === "curves") drawCurves(box, block, stage);
  else if (block.kind === "strips") drawStrips(box, block, stage);
  else if (block.kind === "bars") drawBars(box, block);
  else drawPoints(box, block);
}

/** The member that was last chosen stays so in another period or scenario. */
let chosenName: string | undefined;

function drawMembers(box: HTMLElement, first: number, view: View, stage: Stage): void {
  const names = view.members.map(({ name }) => name);
  const input = add(add(box, "label", "Unit or bus"), "input");
  const suggestions = Object.assign(add(box, "datalist"), { id: "members" });
  const charts = add(box, "div", "", "blocks");
  const choose = (member: number): void => {
    input.value = "";
    input.placeholder = chosenName = names[member];
    drawBlocks(charts, view.members[member].blocks, view, stage);
  };
  const suggest = (): void => {
    suggestions.replaceChildren();
    const matching = names.filter((name) => name.toLowerCase().includes(input.value.toLowerCase()));
    for (const name of matching.slice(0, MOST_SUGGESTIONS)) add(suggestions, "option").value = name;
  };
  input.setAttribute("list", suggestions.id);
  input.addEventListener("focus", suggest);
  input.addEventListener("input", suggest);
  input.addEventListener("change", () => names.includes(input.value) && choose(names.indexOf(input.value)));
  stage.showMember = (member): void => {
    choose(member);
    box.closest("section")?.scrollIntoView();
  };
  choose(chosenName !== undefined && names.includes(chosenName) ? names.indexOf(chosenName) : first);
}

function showView(view: View): void {
  const whole = { from: 0, to: view.clock.steps, name: "All" };
  const periods = [whole, ...periodsOf(view.clock)];
  const stage: Stage = {
    clock: view.clock,
    period: whole,
    valuesOf: (id) => (series[id] ??= unpacked(content.series[id])),
    nameOf: (member) => view.members[member]?.name ?? "",
    showMember: () => undefined,
    showConstraint: editor && ((constraint): void => editor.postMessage({ constraint })),
  };
  const redraw = (): void => {
    const { scrollY } = window;
    eachChartIn(main, "dispose");
    for (const part of [main, links]) part.replaceChildren();
    for (const { title, blocks } of view.sections) {
      const section = add(main, "section");
      add(section, "h2", title);
      if (view.sections.length > 1) addButton(links, title, () => section.scrollIntoView(), "link");
      drawBlocks(add(section, "div", "", "blocks"), blocks, view, stage);
    }
    scrollTo(0, scrollY);
  };
  periodChoice.replaceChildren();
  if (periods.length > 1) {
    addChoice(
      periodChoice,
      "Charts show",
      periods.map(({ name }) => name),
      (position) => {
        stage.period = periods[position];
        redraw();
      },
    );
  }
  redraw();
}

document.title = `${content.title} · ucmc`;
add(document.body, "h1", content.title);
add(document.body, "p", content.subtitle);
const nav = add(document.body, "nav");
const staleness = Object.assign(
  add(nav, "div", "The model or its data has changed since this solve.", "banner warning stale"),
  { hidden: true },
);
if (editor) addEventListener("message", ({ data }) => (staleness.hidden = !data.isStale));
const links = add(nav, "div", "", "links");
if (content.views.length > 1)
  addChoice(
    nav,
    "Show",
    content.views.map(({ name }) => name),
    (position) => showView(content.views[position]),
  );
const periodChoice = add(nav, "span");
const main = add(document.body, "main");
addEventListener("resize", () => eachChartIn(main, "resize"));
showView(content.views[0]);
