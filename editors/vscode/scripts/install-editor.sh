#!/usr/bin/env bash
# Installs VS Code 1.100, as the npm package code-server, into the folder $1. It needs ripgrep, pkg-config, libkrb5-dev
# and Node's headers. The package's own install scripts download from elsewhere, so its native modules are built here.
set -euo pipefail
[ -e "$1/installed" ] && exit
mkdir -p "$1" && cd "$1"
npm_config_nodedir=$(dirname "$(dirname "$(realpath "$(command -v node)")")")
export npm_config_nodedir npm_config_loglevel=error npm_config_audit=false npm_config_fund=false
tar xzf "$(npm pack code-server@4.100.3)" --strip-components=1

npm install --omit=dev --ignore-scripts
npm_config_build_from_source=true npm rebuild argon2
(
    cd lib/vscode
    npm install --omit=dev --ignore-scripts
    npm rebuild @vscode/spdlog native-watchdog
    mkdir -p node_modules/@vscode/ripgrep/bin
    ln -sf "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg
    ln -sfn node_modules node_modules.asar
    cd extensions && npm install --omit=dev --ignore-scripts
)
touch installed
