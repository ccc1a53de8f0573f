// How the extension finds its server, in a workspace that is not trusted.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { Workbench, expect } from "./workbench.mjs";

const bench = new Workbench();
const [starts, moved] = ["starts", "moved"].map((name) => path.join(bench.home, name));
const started = () => (existsSync(starts) ? readFileSync(starts, "utf8").trim().split("\n").join(" ") : "");

/** A server that notes its name when it starts. */
function stand(file, name) {
  bench.write(file, `#!/bin/sh\necho ${name} >> '${starts}'\nexec '${moved}' "$@"\n`, { mode: 0o755 });
  return path.join(bench.home, file);
}

before(async () => {
  bench.write("designs/a.linkage", "query sum = 1 + 2\n");
  bench.write(
    "designs/.vscode/settings.json",
    JSON.stringify({ "linkage.server.path": stand("designs/tool", "workspace") }),
  );
  stand("bin/linkage", "path");
  await bench.start({ isTrusted: false });
  await bench.open("a.linkage");
});

after(() => bench.stop());

test("the bundled server wins over the workspace's choice and over PATH", async () => {
  await expect(() => bench.line("query sum"), /= 3\.00/);
  assert.equal(started(), "");
});

test("without a bundled one it is taken from PATH, and the user's setting wins over that", async () => {
  const installed = readdirSync(path.join(bench.home, "extensions")).find((name) => name.includes("linkage"));
  renameSync(path.join(bench.home, "extensions", installed, "server/linkage"), moved);
  await bench.command("Linkage: Restart the Server");
  await expect(started, /^path$/);
  await bench.configure({ "linkage.server.path": stand("own/linkage", "user") });
  await expect(started, /^path user$/);
  await bench.retype(1, 1, "5");
  await expect(() => bench.line("query sum"), /= 6\.00/);
});

test("it says so when there is none, and a relative path does not lead into the workspace", async () => {
  await bench.configure({ "linkage.server.path": "./tool" });
  await expect(() => bench.notifications(), /names "\.\/tool", which is no program/);
  renameSync(path.join(bench.home, "bin"), path.join(bench.home, "gone"));
  await bench.configure({});
  await expect(() => bench.notifications(), /No linkage server was found/);
  assert.equal(started(), "path user");
});

test("once the workspace is trusted, it may choose", async () => {
  await bench.command("Workspaces: Manage Workspace Trust");
  await bench.page
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await expect(started, /^path user workspace/);
});
