import { readFileSync } from "node:fs";
import type { Redis } from "ioredis";
import { causeOf, errorCode, refusal, withoutPasswords } from "../../support/errors.js";
import { packagePath } from "../../support/package.js";

/** Workers of another version listen elsewhere, so that they never get a job that they would misread. */
export const QUEUE_NAME = `ucmc-${JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version}`;

export function textKey(key: string): string {
  return `ucmc:text:${key}`;
}

export interface RedisLink {
  bullmq: typeof import("bullmq");
  redis: Redis;
  /** The server's address, without any password. */
  shown: string;
}

/** Connects, or says why that cannot be done. From then on a lost connection is tried again. */
export async function connectRedis(url: string): Promise<RedisLink> {
  if (!URL.canParse(url) || !/^rediss?:$/.test(new URL(url).protocol) || !new URL(url).hostname) {
    throw refusal(
      "bad-option",
      "the queue must be a URL such as redis://host:6379",
      "write any special character of a password as % and its code",
    );
  }
  const shown = withoutPasswords(url).replace(/\?.*/, "");
  const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
    throw refusal(
      "queue",
      "a queue needs the optional packages bullmq and ioredis",
      "install them with `npm install bullmq ioredis`",
    );
  });
  let [wasReady, failure]: [boolean, unknown] = [false, undefined];
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    connectTimeout: 10_000,
    retryStrategy: () => (wasReady ? 1000 : null),
  });
  redis.on("error", (error) => (failure ??= error));
  try {
    await Promise.race([
      redis.connect().then(() => redis.ping()),
      new Promise((_, reject) => setTimeout(() => reject(new Error("it does not answer")), 12_000).unref()),
    ]);
  } catch (error) {
    redis.disconnect();
    const cause = causeOf(failure ?? error);
    const reason = /AUTH|WRONGPASS/.test(cause)
      ? "it refuses the password"
      : errorCode(failure) === "ECONNREFUSED"
        ? "nothing is listening there"
        : withoutPasswords(cause);
    throw refusal(
      "queue",
      `cannot use the Redis server at ${shown}: ${reason}`,
      "start one, or leave out --queue to use this machine's threads",
    );
  }
  wasReady = true;
  return { bullmq, redis, shown };
}
