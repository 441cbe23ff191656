import type { CustomSeriesRenderItem, EChartsOption } from "echarts";
import type { Content, ScenarioContent, Series } from "./content.js";

const COLOURS = [
  "#4e79a7",
  "#f28e2b",
  "#76b7b2",
  "#b07aa1",
  "#edc948",
  "#9c755f",
  "#a0cbe8",
  "#bab0ac",
  "#59a14f",
  "#8cd17d",
  "#b6992d",
  "#ff9da7",
  "#e15759",
  "#79706e",
  "#d4a6c8",
  "#499894",
  "#ffbe7d",
];
/** So many units have room for their names. With more, the chart can be zoomed. */
const NAMED_UNITS = 20;
/** With more steps than this, bars would be thinner than a pixel or two. */
const MOST_BARS = 200;
/** In percent. A logarithmic axis has no zero. */
const LEAST_GAP = 0.001;

const number = (value: unknown): string => Number(value).toLocaleString("en-US", { maximumFractionDigits: 2 });
const shortened = (name: string): string => (name.length > 26 ? `${name.slice(0, 25)}…` : name);
const common = {
  animation: false,
  color: COLOURS,
  aria: { enabled: true },
  grid: { left: 8, right: 30, top: 14, bottom: 28, containLabel: true },
};
const stepAxis = (stepMinutes: number): object => ({
  name: stepMinutes === 60 ? "Hour" : `Step of ${stepMinutes} min`,
  nameLocation: "middle",
  nameGap: 26,
});

function overSteps(steps: number, stepMinutes: number, series: object[]): EChartsOption {
  return {
    ...common,
    grid: { ...common.grid, top: 40 },
    legend: { type: "scroll", top: 0, formatter: shortened },
    tooltip: { trigger: "axis", confine: true, valueFormatter: number },
    xAxis: { ...stepAxis(stepMinutes), type: "category", data: Array.from({ length: steps }, (_, t) => t + 1) },
    yAxis: { type: "value" },
    dataZoom: steps > MOST_BARS ? [{ type: "inside" }] : [],
    series,
  };
}

export function dispatchChart({ dispatch, load }: ScenarioContent, stepMinutes: number): EChartsOption {
  const shape =
    load.length > MOST_BARS
      ? { type: "line", areaStyle: { opacity: 1 }, lineStyle: { width: 0 }, showSymbol: false }
      : { type: "bar", barCategoryGap: "8%" };
  return overSteps(load.length, stepMinutes, [
    { name: "Load", data: load, type: "line", color: "#111", showSymbol: load.length < 50, z: 5 },
    ...dispatch.map(({ name, values }) => ({ ...shape, name, data: values, stack: "dispatch" })),
  ]);
}

export function lineChart(all: Series[], stepMinutes: number): EChartsOption | undefined {
  if (all.length === 0) return undefined;
  return overSteps(
    all[0].values.length,
    stepMinutes,
    all.map(({ name, values }) => ({ name, data: values, type: "line", showSymbol: values.length < 50 })),
  );
}

const drawRun: CustomSeriesRenderItem = (_, api) => {
  const [[left, middle], [right]] = [0, 1].map((end) => api.coord([api.value(end), api.value(2)]));
  const [, row] = api.size?.([0, 1]) as number[];
  const height = row > 4 ? 0.8 * row : row;
  return {
    type: "rect",
    shape: { x: left, y: middle - height / 2, width: right - left, height },
    style: { fill: COLOURS[0] },
  };
};

export function commitmentChart({ commitment, load }: ScenarioContent, stepMinutes: number): EChartsOption | undefined {
  if (commitment.length === 0) return undefined;
  const runs = commitment.flatMap((unit, row) => unit.runs.map(([first, last]) => [first - 1, last, row]));
  const describe = (hovered: unknown): Node => {
    const [before, last, row] = (hovered as { value: number[] }).value;
    return Object.assign(document.createElement("span"), {
      textContent: `${commitment[row].name} is on in steps ${before + 1} to ${last}`,
    });
  };
  return {
    ...common,
    grid: { ...common.grid, right: 44 },
    tooltip: { confine: true, formatter: describe as () => HTMLElement },
    xAxis: {
      ...stepAxis(stepMinutes),
      name: `${stepMinutes === 60 ? "Hours" : "Steps"} from the start`,
      type: "value",
      min: 0,
      max: load.length,
      minInterval: 1,
    },
    yAxis: {
      type: "category",
      inverse: true,
      data: commitment.map(({ name }) => name),
      axisLabel: { formatter: shortened },
    },
    dataZoom:
      commitment.length > NAMED_UNITS
        ? [{ type: "slider", yAxisIndex: 0, right: 6, width: 18, showDetail: false }]
        : [],
    series: [{ type: "custom", renderItem: drawRun, encode: { x: [0, 1], y: 2 }, data: runs, progressive: 0 }],
  };
}

export function barChart(bars: [string, number][]): EChartsOption | undefined {
  if (bars.length === 0) return undefined;
  return {
    ...common,
    grid: { ...common.grid, right: 90, bottom: 8 },
    tooltip: { confine: true, valueFormatter: number },
    xAxis: { type: "value", axisLabel: { hideOverlap: true } },
    yAxis: { type: "category", inverse: true, data: bars.map(([name]) => name), axisLabel: { formatter: shortened } },
    series: [
      {
        type: "bar",
        barMaxWidth: 26,
        data: bars.map(([, value]) => value),
        label: { show: true, position: "right", formatter: ({ value }) => number(value) },
      },
    ],
  };
}

export function gapChart({ gaps }: Content): EChartsOption | undefined {
  if (gaps.length === 0) return undefined;
  return {
    ...common,
    tooltip: {
      trigger: "axis",
      confine: true,
      valueFormatter: (gap) => (Number(gap) > LEAST_GAP ? `${Number(gap).toPrecision(3)}%` : `at most ${LEAST_GAP}%`),
    },
    xAxis: { type: "value", name: "Seconds", nameLocation: "middle", nameGap: 26 },
    yAxis: { type: "log", axisLabel: { formatter: (gap) => String(gap) } },
    series: [{ type: "line", step: "end", data: gaps.map(([seconds, gap]) => [seconds, Math.max(gap, LEAST_GAP)]) }],
  };
}
