# Copy to .github/workflows/linkage.yml, and say where linkage comes from.
name: linkage
on: [push, pull_request]

permissions:
  contents: read

env:
  LINKAGE_REPOSITORY: https://example.com/linkage.git
  LINKAGE_COMMIT: the full hash of the commit to use

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/linkage
          key: linkage-${{ runner.os }}-${{ env.LINKAGE_COMMIT }}
      - if: steps.cache.outputs.cache-hit != 'true'
        run: cargo install --locked --git "$LINKAGE_REPOSITORY" --rev "$LINKAGE_COMMIT"
      - run: linkage check --deny-warnings --format github
      - run: linkage fmt --check
