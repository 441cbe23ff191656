import { createServer } from "node:net";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { program, scratch, start, ucmc, ucmcJson } from "../support/cli.js";
import { scenarios } from "../support/scenarios.js";

const { file, folder } = scratch();
const files = scenarios(4).map((content, at) => file(`s${at + 1}.json`, content));
const hedge = ["solve", ...files, "--method", "hedging"];
const PASSWORD = "hunter2";
const started = [];
let url;

async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function background(command, args) {
  started.push(start(command, args, { cwd: folder }));
  return started.at(-1);
}

const until = (check) => vi.waitUntil(check, { timeout: 30_000, interval: 5 });
const worker = () => background(process.execPath, [program, "worker", "--queue", url]);

beforeAll(async () => {
  const port = await freePort();
  url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  const { output } = background("redis-server", [
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--save",
    "",
    "--requirepass",
    PASSWORD,
  ]);
  await until(() => output.stdout.includes("Ready to accept"));
});
afterAll(() => started.forEach(({ child }) => child.kill("SIGKILL")));

it.each([
  ["no worker", () => url, /no worker/i],
  ["a wrong password", () => url.replace(PASSWORD, `${PASSWORD}x`), /password/i],
  ["no server", async () => `redis://:${PASSWORD}@127.0.0.1:${await freePort()}`, /nothing is listening/],
])("says so if there is %s, and keeps the password to itself", async (_, address, message) => {
  const { code, text } = await ucmc([...hedge, "--queue", await address(), "--worker-wait", "1"]);
  expect([code, text]).toEqual([2, expect.stringMatching(message)]);
  expect(text).not.toContain(PASSWORD);
});

it("gives the answer of threads, though a worker is killed in a job", async () => {
  const { objective, bound } = await ucmcJson(hedge);
  const doomed = worker();
  const run = ucmcJson([...hedge, "--queue", url]);
  await until(() => /Started/.test(doomed.output.stderr));
  doomed.child.kill("SIGKILL");
  const survivors = [worker(), worker()];
  expect(await run).toMatchObject({ objective, bound, valid: true });
  expect(survivors.map(({ output }) => output.stderr).join()).not.toContain(PASSWORD);
}, 120_000);

it("runs compare's jobs", async () => {
  const costs = async (...more) =>
    (await ucmcJson(["compare", files[0], "--model", "Classic", "--model", "Default", "--gap", "0", ...more])).rows.map(
      ({ objective }) => objective,
    );
  worker();
  expect(await costs("--queue", url)).toEqual(await costs());
});
