import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { connect } from "../support/client.js";
import { fixed, folder, median, table } from "./harness.js";

const component = (n) => `/// Formulation ${n}.
component Trial${n}.Ramping fills ramping {
  for g in ThermalUnit, t in Time {
    let headroom = (pmax[g, t] - pmin[g, t]) * is_on[g, t]
    var slack[g, t]: MW in 0 .. inf

    /// Output may not rise too fast.
    constraint eq_up[g, t] where t > 1:
      prod_above[g, t] + spinning[g, t] - prod_above[g, t - 1] <= g.ramp_up + slack[g, t]
    /// Nor may it fall too fast.
    constraint eq_down[g, t] where t > 1:
      prod_above[g, t - 1] - prod_above[g, t] <= g.ramp_down

    constraint eq_window[g, t]:
      sum(i in clip(t - UT[g] + 1..t): switch_on[g, i]) <= is_on[g, t]
    cost slack_cost[g, t]: ${n} USD/MW * slack[g, t]
  }
}

`;

/** Loaded into the server, to report its heap after a full collection. */
const HEAP_PROBE = 'process.on("message", () => { gc(); process.send(process.memoryUsage().heapUsed); });';

/** The real server over stdio, on a file of 2,000 lines. Each time runs from sending an edit to having the answer. */
export async function editor() {
  const text = Array.from({ length: 106 }, (_, n) => component(n)).join("");
  const uri = pathToFileURL(join(folder, "long.ucm")).href;
  writeFileSync(join(folder, "probe.cjs"), HEAP_PROBE);
  const client = await connect(resolve("dist/cli.js"), folder, ["--expose-gc", "--require", join(folder, "probe.cjs")]);
  const heap = () => new Promise((done) => client.child.once("message", (bytes) => done(bytes / 1e6)).send("heap"));
  const published = () => client.next("textDocument/publishDiagnostics");
  client.open(uri, text);
  await published();

  const line = 19 * 50 + 11;
  const character = text.split("\n")[line].indexOf("ramp_down");
  const [times, heaps] = [{ Diagnostics: [], Completion: [] }, []];
  let length = "ramp".length;
  for (let edit = 0; edit < 3000; edit++) {
    // The first thousand also fill the heap with the engine's compiled code.
    if (edit > 0 && edit % 1000 === 0) heaps.push(await heap());
    const [started, diagnostics] = [performance.now(), published()];
    // Each edit changes the length, and so moves all that follows it.
    const typed = ["ramp", `r${edit % 10}m`, `ra${edit % 10}mp`, "ra"][(edit + 1) % 4];
    client.change(uri, {
      range: { start: { line, character }, end: { line, character: character + length } },
      text: typed,
    });
    length = typed.length;
    await (edit % 2
      ? client.request("textDocument/completion", {
          textDocument: { uri },
          position: { line, character: character + 2 },
        })
      : diagnostics);
    times[edit % 2 ? "Completion" : "Diagnostics"].push(performance.now() - started);
    await diagnostics;
  }
  heaps.push(await heap());
  await client.close();

  const row = table(`After an edit of ${text.split("\n").length} lines`, "Median (ms)", "95th percentile (ms)");
  for (const [name, all] of Object.entries(times))
    row(name, fixed(median(all)), fixed(all.toSorted((a, b) => a - b)[Math.floor(0.95 * all.length)]));
  console.log(`\nHeap after each 1,000 edits: ${heaps.map((size) => `${fixed(size, 2)} MB`).join(", ")}`);
}
