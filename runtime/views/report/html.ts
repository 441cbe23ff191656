import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Instance } from "../../data/instance/instance.js";
import type { Outcome } from "../../methods/result.js";
import type { Progress } from "../../methods/search/options.js";
import { compileModel, type Model } from "../../model/model.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { refusal } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";
import { packagePath } from "../../support/package.js";
import type { Content } from "./page/content.js";
import { summarise } from "./summarise.js";

/** An outcome, or as much of one as is known. */
export type Reported = { status: string } & Pick<Outcome, "objective" | "costs" | "solution"> &
  Partial<Pick<Outcome, "bound" | "gap" | "seconds">>;

export interface ReportOptions {
  model?: Model;
  /** What `onProgress` heard, for the chart of the gap. */
  history?: Pick<Progress, "seconds" | "gap">[];
}

function contentOf(
  instance: Instance,
  outcome: Reported,
  { model = compileModel(), history = [] }: ReportOptions,
): Content {
  const { status, objective, bound, gap, seconds, costs, solution } = outcome;
  if (!solution) throw refusal("no-schedule", `there is no schedule to report, as the status is ${status}`);
  const scenarios = dataOf(instance, model);
  const fact = (
    name: string,
    value: number | null | undefined,
    unit: string,
    decimals: number,
    scale = 1,
  ): [string, string][] =>
    typeof value === "number"
      ? [[name, (scale * value).toLocaleString("en-US", { maximumFractionDigits: decimals }) + unit]]
      : [];
  const several = scenarios.length > 1;
  return {
    title: basename(scenarios[0].source.file) + (several ? ` and ${scenarios.length - 1} more` : ""),
    facts: [
      ["Status", status],
      ...fact(several ? "Expected cost" : "Cost", objective, " $", 2),
      ...fact("Bound", bound, " $", 2),
      ...fact("Gap", gap, "%", 3, 100),
      ...fact("Time", seconds, " s", 1),
      ["Model", model.name],
    ],
    stepMinutes: instance.stepMinutes,
    costs: Object.entries(costs),
    gaps: history.flatMap((moment): [number, number][] =>
      moment.gap === null ? [] : [[moment.seconds, 100 * moment.gap]],
    ),
    scenarios: scenarios.map((data) => summarise(model.ir, data, solution.scenarios.get(data.name) ?? new Map())),
  };
}

/** Writes one HTML file that needs no network. Users' text is in it only as JSON, which the page shows as text. */
export function writeReport(path: string, instance: Instance, outcome: Reported, options: ReportOptions = {}): void {
  const content = JSON.stringify(contentOf(instance, outcome, options)).replaceAll("<", "\\u003c");
  const [script, style] = ["report-page.js", "report-page.css"].map((name) =>
    readFileSync(packagePath("dist", name), "utf8"),
  );
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  writeText(path, [
    `<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta http-equiv="Content-Security-Policy" content="${policy}">\n`,
    `<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>ucmc report</title>\n<style>${style}</style>\n`,
    `<body>\n<noscript>The charts need JavaScript.</noscript>\n<script type="application/json" id="content">${content}</script>\n`,
    `<script>${script}</script>\n</body>\n</html>\n`,
  ]);
}
