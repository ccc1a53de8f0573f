# The first two build linkage with cargo; the other two use the one on PATH.
- id: linkage-check
  name: linkage check
  entry: linkage check
  language: rust
  files: (?i)\.linkage$
- id: linkage-fmt
  name: linkage fmt
  entry: linkage fmt
  language: rust
  files: (?i)\.linkage$
- id: linkage-check-installed
  name: linkage check
  entry: linkage check
  language: system
  files: (?i)\.linkage$
- id: linkage-fmt-installed
  name: linkage fmt
  entry: linkage fmt
  language: system
  files: (?i)\.linkage$
