// Builds linkage.vsix for this machine, with the server inside. An argument names a binary to take instead of a
// release build.

import { execFileSync, execSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, rmSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const given = process.argv[2] && path.resolve(process.argv[2]);
process.chdir(fileURLToPath(new URL("..", import.meta.url)));
if (!existsSync("node_modules")) execSync("npm ci --ignore-scripts", { stdio: "inherit" });

/** @returns {string} */
function releaseBuild() {
  const words = ["build", "--release", "--locked", "--message-format=json-render-diagnostics"];
  const output = execFileSync("cargo", words, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    maxBuffer: 1 << 28,
  });
  return output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).executable)
    .findLast(Boolean);
}

const binary = given ?? releaseBuild();
const bundled = path.join("server", process.platform === "win32" ? "linkage.exe" : "linkage");
for (const folder of ["dist", "server"]) rmSync(folder, { recursive: true, force: true });
mkdirSync("server");
copyFileSync(binary, bundled);
chmodSync(bundled, 0o755);

const { build } = await import("esbuild");
const common = { bundle: true, minify: true, outdir: "dist" };
await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", target: "node20", external: ["vscode"] });
await build({ ...common, entryPoints: ["webview/main.ts", "webview/style.css"], target: "chrome122" });

const { createVSIX } = await import("@vscode/vsce");
const target = `${process.platform}-${process.arch}`;
await createVSIX({
  packagePath: "linkage.vsix",
  target,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
