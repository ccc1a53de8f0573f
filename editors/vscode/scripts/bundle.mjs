// Compiles the extension and its preview into dist/. Prints, as JSON, the folders of the npm packages that went into
// them, whose notices release/build.py ships.

import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const folder = fileURLToPath(new URL("..", import.meta.url));
rmSync(new URL("../dist", import.meta.url), { recursive: true, force: true });

const common = { absWorkingDir: folder, bundle: true, minify: true, metafile: true, outdir: "dist" };
const results = await Promise.all([
  build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", target: "node20", external: ["vscode"] }),
  build({ ...common, entryPoints: ["webview/main.ts", "webview/style.css"], target: "chrome122" }),
]);

// Up to the name after the last node_modules, since packages nest. esbuild writes slashes on every system.
const PACKAGE_FOLDER = /^(.*\/)?node_modules\/(@[^/]+\/)?[^/]+/;
const inputs = results.flatMap((result) => Object.keys(result.metafile.inputs));
const packages = new Set(inputs.map((file) => PACKAGE_FOLDER.exec(file)?.[0]).filter(Boolean));
console.log(JSON.stringify([...packages]));
