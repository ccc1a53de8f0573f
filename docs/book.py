"""MkDocs hooks that make a book of pages that are written to be read on GitHub.

The book has the repository's layout, so relative links hold in both. Any other text file that a page links to, such as
an example, becomes a page that lists it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, Files, InclusionLevel
from pygments import lexers, token
from pygments.lexer import RegexLexer

ROOT = Path(__file__).parents[1]
LINK = re.compile(r"\]\(([^)#:]+)(?=[)#])")
PICTURES = (".svg", ".png")
LANGUAGES = {".el": "elisp", ".yml": "yaml"}


class LinkageLexer(RegexLexer):
    aliases = ["linkage"]
    tokens = {
        "root": [
            (r"#.*", token.Comment),
            (r"^[a-z]+\b", token.Keyword),
            (r"\w+(?=\()", token.Name.Function),
            (r"(along|as|at|accel|follows|free|from|inertia|of|on|speed|to|within)\b", token.Keyword),
            (r"\d+(\.\d+)?", token.Number),
            (r"\w+|\W", token.Text),
        ]
    }


# Pygments otherwise takes a new language only from an installed package.
lexers.LEXERS["LinkageLexer"] = (__name__, "Linkage", ("linkage",), (), ())
lexers._lexer_cache["Linkage"] = LinkageLexer


def target(page, link):
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def listing(path):
    """The page that lists a file, or None for one that the book holds as it is."""
    # Web servers tend to hide a folder such as `.github`.
    return None if path.endswith((".md", *PICTURES)) else path.lstrip(".") + ".md"


def on_files(files, config):
    pages = [
        "README.md",
        "CONTRIBUTING.md",
        *(f"docs/{file.src_uri}" for file in files if file.is_documentation_page()),
    ]
    linked = {target(page, link) for page in pages for link in LINK.findall((ROOT / page).read_text("utf-8"))}
    book = Files(file for file in files if file.src_dir != config.docs_dir)  # The theme's own.
    for path in sorted({*pages, *linked}):
        source = ROOT / path
        if not source.is_file():
            continue  # MkDocs reports the link.
        if page := listing(path):
            language = LANGUAGES.get(source.suffix, source.suffix[1:] or "text")
            text = f"# {source.name}\n\n````{language}\n{source.read_text('utf-8')}````\n"
            if source.suffix != ".linkage":
                text = "---\nsearch: {exclude: true}\n---\n" + text
            book.append(File.generated(config, page, content=text, inclusion=InclusionLevel.NOT_IN_NAV))
        else:
            book.append(File(path, str(ROOT), config.site_dir, config.use_directory_urls))
    return book


def on_page_markdown(markdown, page, **_):
    here = page.file.src_uri

    def relink(link):
        listed = listing(target(here, link[1]))
        return "](" + posixpath.relpath(listed, posixpath.dirname(here) or ".") if listed else link[0]

    markdown = LINK.sub(relink, markdown)
    markdown = re.sub(r'(?m)^(```\w+) append="([^"]+)"$', r'\1 title="\2, continued"', markdown)
    # In a table's code, GitHub needs a backslash before a bar, and MkDocs would show it.
    return re.sub(r"(?m)^\|.*", lambda row: row[0].replace("\\|", "|"), markdown)
