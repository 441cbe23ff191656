import type { EChartsOption } from "echarts";
import { BarChart, CustomChart, LineChart } from "echarts/charts";
import { AriaComponent, DataZoomComponent, GridComponent, LegendComponent, TooltipComponent } from "echarts/components";
import { init, use, type ECharts } from "echarts/core";
import { LegacyGridContainLabel } from "echarts/features";
import { SVGRenderer } from "echarts/renderers";
import { barChart, commitmentChart, dispatchChart, gapChart, lineChart } from "./charts.js";
import type { Content, ScenarioContent } from "./content.js";

use([
  BarChart,
  CustomChart,
  LineChart,
  AriaComponent,
  DataZoomComponent,
  GridComponent,
  LegendComponent,
  TooltipComponent,
  LegacyGridContainLabel,
  SVGRenderer,
]);

function add<Tag extends keyof HTMLElementTagNameMap>(
  parent: Element,
  tag: Tag,
  textContent = "",
): HTMLElementTagNameMap[Tag] {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent }));
}

const content = JSON.parse(document.getElementById("content")?.textContent ?? "") as Content;
const { stepMinutes, scenarios } = content;
const [header, main, footer] = (["header", "main", "p"] as const).map((tag) => add(document.body, tag));
let charts: ECharts[] = [];

function show(scenario: ScenarioContent): void {
  const panels: [string, EChartsOption | undefined, string?][] = [
    ["Dispatch against load (MW)", dispatchChart(scenario, stepMinutes)],
    ["Commitment, by hours on", commitmentChart(scenario, stepMinutes), "no thermal units"],
    ["Prices ($/MW)", lineChart(scenario.prices, stepMinutes), "no prices (solve with --prices lmp)"],
    ["Storage levels (MWh)", lineChart(scenario.storage, stepMinutes), "no stored energy"],
    [
      `Most loaded lines, without outages (peak ${scenario.linesHaveLimits ? "% of limit" : "MW"})`,
      barChart(scenario.lines),
      "no line flows",
    ],
    ["Most loaded lines, after an outage (peak % of emergency limit)", barChart(scenario.linesAfterOutages)],
    [`${scenarios.length > 1 ? "Expected cost" : "Cost"} by term ($)`, barChart(content.costs), "no costs"],
    ["Gap over time (%)", gapChart(content), "no record of the gap"],
  ];
  for (const chart of charts) chart.dispose();
  main.replaceChildren();
  // Every box has to be laid out before a chart can take its size.
  const boxes = panels.flatMap(([title, option], position) => {
    if (!option) return [];
    const section = Object.assign(add(main, "section"), { className: position === 0 ? "wide" : "" });
    add(section, "h2", title);
    return [[add(section, "div"), option] as const];
  });
  charts = boxes.map(([box, option]) => {
    const chart = init(box, undefined, { renderer: "svg" });
    chart.setOption(option);
    return chart;
  });
  const missing = panels.flatMap(([, option, reason]) => (option ? [] : (reason ?? [])));
  footer.textContent = missing.length > 0 ? `This result has ${missing.join(", ")}.` : "";
}

document.title = `${content.title} · ucmc`;
add(header, "h1", content.title);
const facts = add(header, "dl");
for (const [name, value] of content.facts) {
  const pair = add(facts, "div");
  add(pair, "dt", name);
  add(pair, "dd", value);
}
if (scenarios.length > 1) {
  const choice = add(add(header, "label", "Scenario"), "select");
  for (const { name, probability } of scenarios)
    add(choice, "option", `${name} (${Number((100 * probability).toPrecision(3))}%)`);
  choice.addEventListener("change", () => show(scenarios[choice.selectedIndex]));
}
addEventListener("resize", () => charts.forEach((chart) => chart.resize()));
show(scenarios[0]);
