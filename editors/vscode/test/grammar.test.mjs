// The TextMate grammar, run by the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const require = createRequire(import.meta.url);
await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => require("../syntaxes/linkage.json"),
});
const grammar = await registry.loadGrammar("source.linkage");

const LINES = {
  "Link θ2'(A, B) = 1.5e3mm # x = 1":
    "Link:keyword θ2':variable A:variable B:variable =:keyword 1.5e3:constant mm:support # x = 1:comment",
  "drive t = angle(c) at 30 speed 2 rad/s":
    "drive:keyword t:variable =:keyword angle:entity c:variable at:keyword 30:constant speed:keyword 2:constant rad/s:support",
  "branch C left of B -> open":
    "branch:keyword C:variable left of:keyword B:variable -:keyword >:keyword open:variable",
  "query q = at(slider) as N*m": "query:keyword q:variable =:keyword at:entity slider:variable as:keyword N*m:support",
};

test("words are coloured by their place", () => {
  for (const [line, expected] of Object.entries(LINES)) {
    const scoped = grammar.tokenizeLine(line, textmate.INITIAL).tokens.filter((token) => token.scopes.length > 1);
    const described = scoped.map(
      (token) => `${line.slice(token.startIndex, token.endIndex)}:${token.scopes[1].split(".")[0]}`,
    );
    assert.equal(described.join(" "), expected);
  }
});
