import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { packagePath } from "../../support/package.js";
import type { Content } from "./page/content.js";

/** One HTML file that needs no network. Users' text is in it only as JSON, which the page shows as text. */
export function pageOf(content: Content): string[] {
  const [script, style] = ["report-page.js", "report-page.css"].map((name) =>
    readFileSync(packagePath("dist", name), "utf8"),
  );
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  return [
    `<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta http-equiv="Content-Security-Policy" content="${policy}">\n`,
    `<meta name="viewport" content="width=device-width, initial-scale=1">\n<title>ucmc report</title>\n<style>${style}</style>\n`,
    `<body>\n<noscript>The report needs JavaScript.</noscript>\n<script type="application/json" id="content">`,
    JSON.stringify(content).replaceAll("<", "\\u003c"),
    `</script>\n<script>${script}</script>\n</body>\n</html>\n`,
  ];
}
