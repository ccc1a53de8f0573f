"""The manual as a book: built, served on this machine, and read in Chromium."""

import functools
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    subprocess.run(["mkdocs", "build", "--site-dir", folder], cwd=ROOT, check=True)
    return folder


@pytest.fixture
def page(book):
    """The test fails if the book has an error, lacks a file, or asks another server for one."""
    handler, problems = functools.partial(SimpleHTTPRequestHandler, directory=book), []
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(base_url=address)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url.startswith(address) or problems.append(request.url))
        page.on("response", lambda response: response.status < 400 or problems.append(response.url))
        yield page
        server.shutdown()
    assert problems == []


def test_every_fence_becomes_a_block(book):
    for source in (ROOT / "docs").glob("*.md"):
        built = (book / "docs" / source.name).with_suffix(".html").read_text(encoding="utf-8")
        assert built.count("<pre>") * 2 == source.read_text(encoding="utf-8").count("\n```"), source.name


def test_a_search_leads_to_the_example(page):
    page.goto("index.html")
    page.get_by_placeholder("Search").press_sequentially("rms")
    page.locator('.md-search-result a[href$="#mean-and-rms"]').click()
    block = page.locator("#mean-and-rms ~ .highlight").first
    expect(block).to_be_in_viewport()
    expect(block.locator(".filename")).to_have_text("pump.linkage, continued")
    expect(block.locator(".k").first).to_have_text("query")


def test_a_link_to_an_example_shows_its_text(page):
    page.goto("docs/gallery.html")
    page.get_by_role("link", name="triangle.linkage").click()
    expect(page.locator("article pre")).to_have_text((ROOT / "examples/triangle.linkage").read_text(encoding="utf-8"))
