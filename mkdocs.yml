# The manual as a book. `mkdocs serve` shows it, and `mkdocs build` writes it. Paths are those of the repository: see docs/book.py.
site_name: linkage
site_description: A language, checker and language server for planar mechanisms
site_dir: target/book
use_directory_urls: false
hooks: [docs/book.py]
watch: [README.md, CONTRIBUTING.md]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The reader's own fonts, so that a page loads nothing from elsewhere.
  font: false
  icon: { logo: material/vector-polyline }
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors that GitHub makes.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

nav:
  - Home: README.md
  - Learn:
      - docs/install.md
      - Tutorial: docs/tutorial.md
      - docs/concepts.md
      - docs/recipes.md
      - docs/gallery.md
  - Reference:
      - docs/language.md
      - docs/functions.md
      - docs/forces-and-tolerances.md
      - docs/machines.md
      - docs/outlines.md
      - docs/find.md
      - docs/diagnostics.md
  - Tools:
      - docs/commands.md
      - docs/editors.md
      - docs/explain-and-draw.md
      - docs/sweep-and-batch.md
      - docs/workers.md
      - docs/ci.md
      - docs/import.md
  - Inside:
      - docs/proofs.md
      - docs/benchmarks.md
      - docs/architecture.md
      - docs/glossary.md
      - CONTRIBUTING.md
