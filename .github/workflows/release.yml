# Builds the archive, the wheel and the extension on each system, installs them, and keeps them with the run.
# It publishes nothing.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux binary needs the glibc that it was built with, so these are not the newest Ubuntu.
        runner: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v5
        with:
          node-version: 20
          package-manager-cache: false
      - run: rustup toolchain install 1.95.0 --profile minimal --no-self-update
      - run: rustup default 1.95.0
      - run: python -m pip install -r release/requirements.txt
      - run: python release/build.py
      - run: python -m pytest release
      - uses: actions/upload-artifact@v5
        with:
          name: linkage-${{ matrix.runner }}
          path: target/artefacts
          if-no-files-found: error

  oldest-rust:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # The `rust-version` of Cargo.toml.
      - run: rustup toolchain install 1.89.0 --profile minimal --no-self-update
      - run: cargo +1.89.0 check --locked
