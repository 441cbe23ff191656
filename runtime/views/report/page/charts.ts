import type { EChartsOption } from "echarts";
import { BarChart, LineChart } from "echarts/charts";
import { AriaComponent, GridComponent, LegendComponent, TooltipComponent } from "echarts/components";
import { getInstanceByDom, init, use } from "echarts/core";
import { LegacyGridContainLabel } from "echarts/features";
import { SVGRenderer } from "echarts/renderers";
import { periodText, stepNoun, stepsPerPoint, ticksOf } from "./clock.js";
import type { BlockOf, Curve } from "./content.js";
import { add, addChoice, numberText, type Stage } from "./dom.js";

use([
  BarChart,
  LineChart,
  AriaComponent,
  GridComponent,
  LegendComponent,
  TooltipComponent,
  LegacyGridContainLabel,
  SVGRenderer,
]);

const COLOURS =
  "#4e79a7 #f28e2b #59a14f #b07aa1 #76b7b2 #edc948 #9c755f #a0cbe8 #ff9da7 #8cd17d #b6992d #499894 #d4a6c8 #ffbe7d #79706e".split(
    " ",
  );
/** With more points than this, bars would be too thin. */
const MOST_BARS = 100;
/** With more steps than this, a point is the mean of several. */
const MOST_POINTS = 800;
const PIXELS_PER_LABEL = 75;
const LONGEST_LABEL = 40;
/** A spike is this many times all but the highest share of the values. */
const SPIKE = 5;
const SPIKE_SHARE = 0.04;
/** An axis is not rounded down for negative values that are no more than this share of the highest. */
const SLIVER = 0.1;

type Extent = Record<"min" | "max", number>;

const shortened = (name: string): string =>
  name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
const valueFormatter = (value: unknown): string => numberText(Number(value ?? NaN));
const valueAxis = { type: "value", axisLabel: { hideOverlap: true, formatter: valueFormatter } } as const;
const common = {
  animation: false,
  color: COLOURS,
  aria: { enabled: true },
  grid: { left: 8, right: 24, top: 12, bottom: 8, containLabel: true },
};

/** The legend is the page's own, as it then wraps and takes the room that it needs. */
function draw(
  box: HTMLElement,
  legend: HTMLElement,
  option: EChartsOption,
  keys: { name: string; colour: string }[],
): void {
  const chart = getInstanceByDom(box) ?? init(box, undefined, { renderer: "svg" });
  chart.setOption({ ...common, legend: { show: false }, ...option }, true);
  legend.replaceChildren();
  for (const { name, colour } of keys.length > 1 ? keys : []) {
    const key = add(legend, "button", name, "key");
    key.style.setProperty("--colour", colour);
    key.addEventListener("click", () => {
      key.classList.toggle("off");
      chart.dispatchAction({ type: "legendToggleSelect", name });
    });
  }
}

function addChart(panel: HTMLElement): [box: HTMLElement, legend: HTMLElement] {
  const legend = add(panel, "div", "", "legend");
  return [add(panel, "div", "", "chart"), legend];
}

export function eachChartIn(parent: Element, action: "dispose" | "resize"): void {
  for (const box of parent.querySelectorAll<HTMLElement>(".chart")) getInstanceByDom(box)?.[action]();
}

function means(values: Float32Array, size: number): number[] {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, at) => {
    const part = values.subarray(at * size, (at + 1) * size);
    return part.reduce((sum, value) => sum + value, 0) / part.length;
  });
}

/** Where to end an axis whose few highest values would flatten all the others. */
function capOf(values: number[]): number | undefined {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const usual = sorted[Math.floor((1 - SPIKE_SHARE) * sorted.length)];
  return usual > 0 && sorted[sorted.length - 1] > SPIKE * usual ? Number((2 * usual).toPrecision(1)) : undefined;
}

function seriesOf({ name, shape }: Curve, color: string, data: number[]): object[] {
  const line = {
    name,
    color,
    type: "line",
    step: "middle",
    showSymbol: data.length === 1,
    emphasis: { disabled: true },
  };
  if (shape !== "stack")
    return [
      {
        ...line,
        data,
        z: 5,
        lineStyle: { width: shape === "limit" ? 1 : 1.6, type: shape === "limit" ? "dashed" : "solid" },
      },
    ];
  if (data.length <= MOST_BARS)
    return [{ name, color, data, type: "bar", stack: "all", barCategoryGap: "6%", barMaxWidth: 160 }];
  // An area cannot cross from one stack to the other.
  return [1, -1]
    .filter((sign) => data.some((value) => sign * value > 0))
    .map((sign) => ({
      ...line,
      stack: String(sign),
      stackStrategy: "all",
      areaStyle: { opacity: 1 },
      lineStyle: { width: 0 },
      data: data.map((value) => (sign * value > 0 ? value : 0)),
    }));
}

function drawChoice(curves: Curve[], stage: Stage, box: HTMLElement, legend: HTMLElement): void {
  const { clock, period } = stage;
  const size = stepsPerPoint(clock, period, MOST_POINTS);
  let next = 0;
  const shown = curves.map((curve) => ({
    curve,
    name: curve.name,
    colour: curve.colour ?? COLOURS[next++ % COLOURS.length],
    data: means(stage.valuesOf(curve.values).subarray(period.from, period.to), size),
  }));
  const ticks = new Map(
    ticksOf(clock, period, box.clientWidth / PIXELS_PER_LABEL).map((tick) => [
      Math.floor((tick.position - period.from) / size),
      tick,
    ]),
  );
  const describe = (hovered: unknown): HTMLElement => {
    const [{ dataIndex }] = hovered as { dataIndex: number }[];
    const from = period.from + dataIndex * size;
    const tip = document.createElement("div");
    add(
      tip,
      "strong",
      (size > 1 ? "Mean of " : "") + periodText(clock, { from, to: Math.min(period.to, from + size) }),
    );
    for (const { curve, name, colour, data } of shown.toReversed()) {
      if (curve.shape === "stack" && !data[dataIndex]) continue;
      const holder =
        curve.holders !== undefined && size === 1 ? ` (${stage.nameOf(stage.valuesOf(curve.holders)[from])})` : "";
      const row = add(tip, "div", "", "reading");
      add(row, "span", name + holder, "key").style.setProperty("--colour", colour);
      add(row, "span", numberText(data[dataIndex]));
    }
    return tip;
  };
  const isCounted = clock.start === undefined && [...ticks.values()].some(({ label }) => /^\d+$/.test(label));
  const cap = curves.every(({ shape }) => shape === "line") ? capOf(shown.flatMap(({ data }) => data)) : undefined;
  const xAxis = {
    type: "category",
    name:
      size > 1
        ? `Each point is the mean of ${(size * clock.stepMinutes) / 60} hours`
        : isCounted
          ? stepNoun(clock)
          : "",
    nameLocation: "middle",
    nameGap: 24,
    data: Array.from({ length: Math.ceil((period.to - period.from) / size) }, (_, at) => at),
    axisLine: { onZero: false },
    axisLabel: {
      interval: (at: number) => Boolean(ticks.get(at)?.label),
      formatter: (at: string) => ticks.get(Number(at))?.label ?? "",
    },
    splitLine: {
      show: true,
      interval: (at: number) => ticks.get(at)?.startsDay === true,
      lineStyle: { color: "#1d273355" },
    },
    z: 4,
  } as const;
  const option = {
    grid: { ...common.grid, bottom: xAxis.name ? 24 : 8 },
    tooltip: { trigger: "axis", confine: true, formatter: describe } as const,
    xAxis,
    yAxis: {
      ...valueAxis,
      min: ({ min, max }: Extent) => (min < 0 && -min < SLIVER * max ? min : null) as number,
      max: cap,
    },
    series: shown.flatMap(({ curve, colour, data }) => seriesOf(curve, colour, data)),
  };
  draw(box, legend, option, shown);
  if (cap !== undefined)
    add(legend, "small", `Spikes above ${numberText(cap)} are cut off. Point at one for its value.`);
}

export function drawCurves(panel: HTMLElement, { choices }: BlockOf<"curves">, stage: Stage): void {
  const [box, legend] = addChart(panel);
  const choose = (position: number): void => drawChoice(choices[position].curves, stage, box, legend);
  if (choices.length > 1)
    addChoice(
      panel.querySelector("header") as Element,
      "By",
      choices.map(({ label }) => label),
      choose,
    );
  choose(0);
}

function keysOf(all: { name: string }[]): { name: string; colour: string }[] {
  return all.map(({ name }, at) => ({ name, colour: COLOURS[at % COLOURS.length] }));
}

export function drawBars(panel: HTMLElement, { labels, parts }: BlockOf<"bars">): void {
  const [box, legend] = addChart(panel);
  box.style.height = `${Math.max(100, 40 + 26 * labels.length)}px`;
  const label = {
    show: parts.length === 1,
    position: "right",
    formatter: ({ value }: { value: unknown }) => valueFormatter(value),
  } as const;
  const option: EChartsOption = {
    grid: { ...common.grid, right: 100 },
    tooltip: { trigger: "axis", confine: true, valueFormatter },
    xAxis: valueAxis,
    yAxis: {
      type: "category",
      inverse: true,
      data: labels,
      axisLine: { onZero: false },
      axisLabel: { interval: 0, formatter: shortened },
    },
    series: parts.map(({ name, values }) => ({
      name,
      data: values,
      type: "bar",
      stack: "all",
      barMaxWidth: 20,
      label,
    })),
  };
  draw(box, legend, option, keysOf(parts));
}

export function drawPoints(panel: HTMLElement, { across, isLog, lines }: BlockOf<"points">): void {
  const [box, legend] = addChart(panel);
  const option: EChartsOption = {
    grid: { ...common.grid, bottom: 24 },
    tooltip: { trigger: "axis", confine: true, valueFormatter },
    xAxis: { ...valueAxis, scale: !isLog, name: across, nameLocation: "middle", nameGap: 24 },
    yAxis: isLog ? { ...valueAxis, type: "log" } : { ...valueAxis, scale: true },
    series: lines.map(({ name, points }) => ({ name, data: points, type: "line", step: isLog ? "end" : false })),
  };
  if (isLog) box.style.height = "130px";
  draw(box, legend, option, keysOf(lines));
}
