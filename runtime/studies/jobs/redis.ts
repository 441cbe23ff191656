import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { Redis } from "ioredis";
import { causeOf, errorCode, refusal, withoutPasswords } from "../../support/errors.js";
import { packagePath } from "../../support/package.js";
import type { Job } from "./job.js";

/** Workers of another version listen elsewhere, so that they never get a job that they would misread. */
export const QUEUE_NAME = `ucmc-${JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version}`;

/** Whatever a run or a worker puts on the server expires this long after the last of them has gone. */
export const KEEP_SECONDS = 3600;
/** Runs and workers show that they are alive this often. */
export const HEARTBEAT_MS = 500;

export const keys = {
  text: (hash: string): string => `ucmc:text:${hash}`,
  result: (job: string): string => `ucmc:result:${job}`,
  /** There for as long as a run wants its jobs done. */
  run: (run: string): string => `ucmc:run:${run}`,
  /** There for as long as any worker is. */
  workers: `${QUEUE_NAME}:workers`,
};

/** A queue's own keys that would never expire. The one left out times the search for jobs of dead workers. */
export function lastingKeys(queue: { keys: Record<string, string> }): string[] {
  return Object.values(queue.keys).filter((key) => !key.endsWith(":stalled-check"));
}

export interface QueuedJob {
  run: string;
  job: Job;
}

/** A server's address as ioredis needs it. The database is apart, as ioredis goes on with 0 if it cannot be selected. */
function parseAddress(url: string): { server: URL; database: number; shown: string } {
  const server = URL.canParse(url) ? new URL(url) : undefined;
  if (!server || !/^rediss?:$/.test(server.protocol) || !server.hostname) {
    throw refusal(
      "bad-option",
      "the queue must be a URL such as redis://host:6379",
      "write any special character of a password as % and its code",
    );
  }
  const database = server.pathname.replace(/^\/|\/$/g, "") || (server.searchParams.get("db") ?? "0");
  if (!/^\d{1,9}$/.test(database))
    throw refusal(
      "bad-option",
      "what follows the queue's host must be the number of a database, as in redis://host:6379/2",
    );
  server.pathname = "";
  server.searchParams.delete("db");
  const shown = `${server.protocol}//${server.host}${Number(database) === 0 ? "" : `/${Number(database)}`}`;
  return { server, database: Number(database), shown };
}

function tlsFor({ protocol, hostname }: URL): { tls?: { servername?: string } } {
  if (protocol !== "rediss:") return {};
  return { tls: isIP(hostname.replace(/^\[|\]$/g, "")) ? {} : { servername: hostname } };
}

export interface RedisLink {
  bullmq: typeof import("bullmq");
  redis: Redis;
  /** The server's address, without any password. */
  shown: string;
}

function reasonFor(error: unknown, database: number): string {
  const cause = causeOf(error);
  if (/AUTH|WRONGPASS/.test(cause)) return "it refuses the password";
  if (/DB index/i.test(cause)) return `it has no database ${database}`;
  return errorCode(error) === "ECONNREFUSED" ? "nothing is listening there" : withoutPasswords(cause);
}

/** Connects, or says why that cannot be done. From then on a lost connection is tried again. */
export async function connectRedis(url: string): Promise<RedisLink> {
  const { server, database, shown } = parseAddress(url);
  const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
    throw refusal(
      "queue",
      "a queue needs the optional packages bullmq and ioredis",
      "install them with `npm install bullmq ioredis`",
    );
  });
  let wasReady = false;
  let failure: unknown;
  const redis = new Redis(server.href, {
    ...tlsFor(server),
    lazyConnect: true,
    maxRetriesPerRequest: null,
    connectTimeout: 10_000,
    retryStrategy: () => (wasReady ? 1000 : null),
  });
  redis.on("error", (error) => (failure ??= error));
  try {
    await Promise.race([
      redis.connect().then(() => (database === 0 ? redis.ping() : redis.select(database))),
      new Promise((_, reject) => setTimeout(() => reject(new Error("it does not answer")), 12_000).unref()),
    ]);
  } catch (error) {
    redis.disconnect();
    throw refusal(
      "queue",
      `cannot use the Redis server at ${shown}: ${reasonFor(failure ?? error, database)}`,
      "start one, or leave out --queue to use this machine's threads",
    );
  }
  wasReady = true;
  // BullMQ makes further connections from these options.
  redis.options.db = database;
  return { bullmq, redis, shown };
}
