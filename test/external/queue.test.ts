import { once } from "node:events";
import { createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { Redis } from "ioredis";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { program, scratch, start, ucmc, ucmcJson } from "../support/cli.js";
import { fleet } from "../support/fleet.js";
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
const worker = (address = url) => background(process.execPath, [program, "worker", "--queue", address]);

async function server(port) {
  const running = background("redis-server", [
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--save",
    "",
    "--requirepass",
    PASSWORD,
  ]);
  await until(() => running.output.stdout.includes("Ready to accept"));
  return running;
}

/** A server for one test, and a connection to look at it. */
async function ownServer() {
  const port = await freePort();
  const address = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  const running = await server(port);
  const redis = new Redis(address).on("error", () => undefined);
  onTestFinished(() => redis.disconnect());
  return { port, address, running, redis };
}

beforeAll(async () => {
  const port = await freePort();
  url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
  await server(port);
});
afterAll(() => started.forEach(({ child }) => child.kill("SIGKILL")));

it.each([
  ["no worker", () => url, /no worker/i],
  ["a wrong password", () => url.replace(PASSWORD, `${PASSWORD}x`), /password/i],
  ["no such database", () => `${url}/99`, /has no database 99/],
  ["a database that is no number", () => `${url}/two`, /number of a database/],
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

const threads = async () => {
  const { objective, bound } = await ucmcJson(hedge);
  return { objective, bound, valid: true };
};

it("goes on after the server restarts with nothing kept", async () => {
  const { port, address, running } = await ownServer();
  const expected = await threads();
  const { output } = worker(address);
  const run = ucmcJson([...hedge, "--queue", address]);
  await until(() => /Started/.test(output.stderr));
  running.child.kill("SIGKILL");
  await running.done;
  await server(port);
  expect(await run).toMatchObject(expected);
});

it("needs no CLIENT command, and uses the database that is named", async () => {
  const { port, redis } = await ownServer();
  await redis.acl("SETUSER", "limited", "on", `>${PASSWORD}`, "~*", "&*", "+@all", "-client", "-@admin");
  const address = `redis://limited:${PASSWORD}@127.0.0.1:${port}/3`;
  worker(address);
  expect(await ucmcJson([...hedge, "--queue", address, "--worker-wait", "5"])).toMatchObject(await threads());
  expect(await redis.dbsize()).toBe(0);
});

it("does not wait for a worker that is on another database", async () => {
  const { address } = await ownServer();
  const { output } = worker(`${address}/1`);
  await until(() => /Waiting/.test(output.stderr));
  expect(await ucmc([...hedge, "--queue", address, "--worker-wait", "1"])).toMatchObject({
    code: 2,
    text: expect.stringMatching(/no worker[^]*database/),
  });
});

it("is not misled by what a killed run left, and leaves nothing that does not expire", async () => {
  const { address, redis } = await ownServer();
  const dead = background(process.execPath, [program, ...hedge, "--queue", address]);
  await until(async () => (await redis.keys("bull:*-*-*-*")).length >= 4);
  dead.child.kill("SIGKILL");
  const serving = worker(address);
  expect(await ucmcJson([...hedge, "--queue", address])).toMatchObject(await threads());
  serving.child.kill("SIGINT");
  await serving.done;
  const left = await redis.keys("*");
  const lives = await Promise.all(left.map((key) => redis.ttl(key)));
  expect(left.filter((key) => key.includes("result")).length).toBeGreaterThan(1);
  expect(left.filter((_, at) => lives[at] === -1)).toEqual([]);
});

it("a stopped run's job is dropped, so that the worker is free", async () => {
  const { address } = await ownServer();
  const { output } = worker(address);
  const endless = background(process.execPath, [
    program,
    "compare",
    file("hard.json", fleet(1, 80)),
    "--gap",
    "0",
    "--queue",
    address,
  ]);
  await until(() => /Started/.test(output.stderr));
  endless.child.kill("SIGINT");
  await until(() => /Dropped/.test(output.stderr));
  expect(await ucmcJson([...hedge, "--queue", address])).toMatchObject({ valid: true });
});

it.each(["rediss", "REDISS"])("%s:// speaks TLS, and names the server", async (scheme) => {
  const names = [];
  const tls = createTlsServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) });
  await once(tls.listen(0, "localhost"), "listening");
  const { code } = await ucmc([...hedge, "--queue", `${scheme}://:${PASSWORD}@localhost:${tls.address().port}`]);
  tls.close();
  expect([code, names]).toEqual([2, ["localhost"]]);
});
