// A row of colours for each member, over time. One canvas holds them all, so a thousand rows cost little.
import { periodText, ticksOf } from "./clock.js";
import type { BlockOf } from "./content.js";
import { add, addButton, numberText, type Stage } from "./dom.js";

const MOST_COLUMNS = 1100;
const PIXELS_PER_LABEL = 85;
/** From the cheapest to the dearest. */
const PRICE_COLOURS = ["#2c6fad", "#9ecae1", "#fdf3d0", "#f6a05a", "#b2182b"];
/** The scale of prices leaves out this share at each end, so that a spike does not wash out the rest. */
const TAIL = 0.01;

function channels(colour: string): number[] {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
}

/** Adds the legend, and gives the colour of a value. */
function priceScale(legend: HTMLElement, rows: Float32Array[]): (value: number) => number[] {
  const stride = Math.ceil((rows.length * rows[0].length) / 20_000);
  const sample = Float32Array.from(
    rows.flatMap((row) => [...row.filter((value, at) => at % stride === 0 && !Number.isNaN(value))]),
  ).sort();
  const least = sample[Math.floor(TAIL * sample.length)];
  const most = sample[Math.ceil((1 - TAIL) * sample.length) - 1];
  add(legend, "span", `${numberText(least)} or less`);
  add(legend, "span", "", "ramp").style.background = `linear-gradient(to right, ${PRICE_COLOURS.join()})`;
  add(legend, "span", `${numberText(most)} or more`);
  const stops = PRICE_COLOURS.map(channels);
  return (value) => {
    const place =
      (stops.length - 1) * (most > least ? Math.min(1, Math.max(0, (value - least) / (most - least))) : 0.5);
    const below = Math.min(stops.length - 2, Math.floor(place));
    return stops[below].map((channel, at) => channel + (place - below) * (stops[below + 1][at] - channel));
  };
}

function stateScale(legend: HTMLElement, states: { name: string; colour: string }[]): (value: number) => number[] {
  for (const { name, colour } of states) add(legend, "span", name, "key").style.setProperty("--colour", colour);
  const colours = states.map(({ colour }) => channels(colour));
  return (value) => colours[value] ?? colours[0];
}

/** Where a pixel covers several steps, it has the mean of their colours. */
function paint(canvas: HTMLCanvasElement, rows: Float32Array[], colourOf: (value: number) => number[]): void {
  const size = Math.ceil(rows[0].length / MOST_COLUMNS);
  canvas.width = Math.ceil(rows[0].length / size);
  canvas.height = rows.length;
  const image = new ImageData(canvas.width, canvas.height);
  rows.forEach((values, row) => {
    for (let column = 0; column < canvas.width; column++) {
      const sum = [0, 0, 0];
      let count = 0;
      for (let at = column * size; at < Math.min(values.length, (column + 1) * size); at++) {
        if (Number.isNaN(values[at])) continue;
        const colour = colourOf(values[at]);
        for (let channel = 0; channel < 3; channel++) sum[channel] += colour[channel];
        count++;
      }
      if (count > 0)
        image.data.set([sum[0] / count, sum[1] / count, sum[2] / count, 255], 4 * (row * canvas.width + column));
    }
  });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

export function drawStrips(panel: HTMLElement, { strips, states }: BlockOf<"strips">, stage: Stage): void {
  const { clock, period } = stage;
  const length = period.to - period.from;
  const rows = strips.map(({ values }) => stage.valuesOf(values).subarray(period.from, period.to));
  const legend = add(panel, "div", "", "legend");
  const colourOf = states ? stateScale(legend, states) : priceScale(legend, rows);
  const reading = add(legend, "output");

  const grid = add(add(panel, "div", "", "scroll"), "div", "", "strips");
  add(grid, "div", "", "axis");
  const axis = add(grid, "div", "", "axis");
  const names = add(grid, "div", "", "names");
  const plot = add(grid, "div", "", "plot");
  for (const { name, member } of strips)
    (member === undefined
      ? add(names, "span", name)
      : addButton(names, name, () => stage.showMember(member), "link")
    ).title = name;
  const canvas = add(plot, "canvas");
  paint(canvas, rows, colourOf);
  for (const { position, label, startsDay } of ticksOf(clock, period, plot.clientWidth / PIXELS_PER_LABEL)) {
    const left = `${(100 * (position - period.from)) / length}%`;
    if (label) add(axis, "span", label).style.left = left;
    if (startsDay && position > period.from) add(plot, "i").style.left = left;
  }
  canvas.addEventListener("mousemove", ({ offsetX, offsetY }) => {
    const row = Math.min(rows.length - 1, Math.floor((rows.length * offsetY) / canvas.clientHeight));
    const at = Math.min(length - 1, Math.floor((length * offsetX) / canvas.clientWidth));
    const value = rows[row]?.[at];
    const when = periodText(clock, { from: period.from + at, to: period.from + at + 1 });
    if (value !== undefined)
      reading.textContent = `${strips[row].name}, ${when}: ${states ? states[value]?.name : numberText(value)}`;
  });
}
