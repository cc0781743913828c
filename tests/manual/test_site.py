"""The site builds with no warning, needs no network, and works in Chromium when opened from disk."""

import shutil
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from selenium.common import TimeoutException
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

from support import chromium
from support.pages import build
from support.paths import ROOT

DESKTOP, PHONE = 1280, 360


class Addresses(HTMLParser):
    """What a page loads, and what it links to."""

    def __init__(self, text):
        super().__init__()
        self.loaded, self.linked = set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        for name, address in attributes:
            if name in ("href", "src"):
                (self.linked if tag == "a" else self.loaded).add(address)


def missing(page):
    """The addresses that a reader with no network cannot use, apart from links to other sites."""
    found = Addresses(page.read_text(encoding="utf-8"))
    remote = {address for address in found.loaded | found.linked if urlsplit(address).netloc}
    local = (found.loaded | found.linked) - remote
    absent = {address for address in local if not (page.parent / unquote(urlsplit(address).path)).exists()}
    return absent | (remote & found.loaded)


def test_every_page_has_all_that_it_loads_and_links_to(site):
    pages = list(site.rglob("*.html"))
    assert {site / "index.html", site / "proofs/README.html", site / "examples/x_channel.html"} < set(pages)
    assert {page: absent for page in pages if (absent := missing(page))} == {}


def test_a_dead_link_and_a_remote_script_are_noticed(tmp_path):
    page = tmp_path / "page.html"
    page.write_text(
        '<a href="page.html#top"></a><a href="https://example.invalid/"></a><a href="gone.html"></a>'
        '<script src="https://example.invalid/x.js"></script>'
    )
    assert missing(page) == {"gone.html", "https://example.invalid/x.js"}


def test_a_link_to_a_stored_proof_gives_that_file(site):
    page, name = site / "proofs/README.html", "record-M2-K4.json"
    (link,) = [link for link in Addresses(page.read_text(encoding="utf-8")).linked if link.endswith(name)]
    assert (page.parent / link).read_bytes() == (ROOT / "proofs/certificates" / name).read_bytes()


def test_the_reference_has_inherited_methods_and_keeps_notation(site):
    page = (site / "docs/reference.html").read_text(encoding="utf-8")
    assert 'id="matverify.Builder.no_link"' in page and "rank[D|I]" in page and "\\|" not in page


def test_a_page_outside_the_sidebar_and_a_link_to_no_heading_fail_the_build(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Home\n")
    (tmp_path / "docs/new.md").write_text("# New\n\n[home](../README.md#no-such-heading)\n")
    run = build(tmp_path, tmp_path / "site")
    assert run.returncode == 1
    assert "isn't included in any toctree" in run.stderr and "no-such-heading" in run.stderr


def search(browser, site, words, seconds=60):
    """Type into the home page's search box. Gives the pages found, as paths in the site."""
    chromium.visit(browser, site / "index.html")
    browser.find_element("name", "q").send_keys(words, Keys.ENTER)
    status = "return document.querySelector('.search-summary')?.textContent"
    WebDriverWait(browser, seconds, 0.1).until(lambda _: browser.execute_script(status))
    links = browser.find_elements("css selector", "ul.search > li > a")
    return {link.get_dom_attribute("href").partition("#")[0] for link in links}


def test_search_works_from_disk(browser, site):
    assert {"docs/simulation.html", "examples/wiretap.html"} <= search(browser, site, "wiretap")
    assert chromium.errors(browser) == []
    browser.find_element("link text", "wiretap.scheme").click()
    assert "secret u" in browser.find_element("css selector", "article pre").text
    assert "docs/reference.html" in search(browser, site, "write_certificate")
    assert search(browser, site, "marmalade") == set()


def test_a_search_that_cannot_load_its_index_is_noticed(browser, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static")
    for name in ("index.html", "search.html"):
        shutil.copy(site / name, tmp_path)
    with pytest.raises(TimeoutException):
        search(browser, tmp_path, "wiretap", seconds=1)
    assert any("searchindex.js" in error for error in chromium.errors(browser))


def cut_off(browser):
    """The code blocks whose text is wider than their box, or whose box passes the window's edge."""
    return browser.execute_script("""
        const edge = document.documentElement.clientWidth;
        return [...document.querySelectorAll("pre")]
            .filter(pre => pre.scrollWidth > pre.clientWidth || pre.getBoundingClientRect().right > edge)
            .map(pre => pre.textContent);
    """)


@pytest.mark.parametrize("width", [DESKTOP, 1440, 1920, 768, PHONE])
def test_no_code_block_on_the_home_page_is_cut_off(browser, site, width):
    chromium.visit(browser, site / "index.html", width)
    assert browser.execute_script("return innerWidth") == width
    assert len(browser.find_elements("css selector", "pre")) >= 3
    assert cut_off(browser) == [] and chromium.errors(browser) == []


@pytest.mark.parametrize("style", ["white-space: pre", "width: 2000px"])
def test_a_code_block_that_is_cut_off_is_noticed(browser, site, style):
    chromium.visit(browser, site / "index.html", PHONE)
    browser.execute_script("document.querySelector('pre').style = arguments[0]", style)
    (block,) = cut_off(browser)
    assert "receivers A B" in block


def test_without_a_browser_the_installer_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))  # nor is there an apt-get
    monkeypatch.delenv("MATVERIFY_CHROMIUM", raising=False)
    with pytest.raises(SystemExit, match="apt-get install chromium chromium-driver"):
        chromium.install()
    monkeypatch.setenv("MATVERIFY_CHROMIUM", "none")
    assert chromium.install() is None


@pytest.mark.posix
def test_root_installs_a_missing_browser(monkeypatch, tmp_path):
    apt = tmp_path / "apt-get"
    apt.write_text(
        f'#!/bin/sh\ncase "$*" in *install*chromium-driver)\n'
        f"/bin/cp $0 {tmp_path}/chromium; /bin/cp $0 {tmp_path}/chromedriver; esac\n"
    )
    apt.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("MATVERIFY_CHROMIUM", raising=False)
    monkeypatch.setattr(chromium, "is_root", lambda: False)
    with pytest.raises(SystemExit):
        chromium.install()
    monkeypatch.setattr(chromium, "is_root", lambda: True)
    chromium.install()
    assert [Path(path).name for path in chromium.find()] == ["chromium", "chromedriver"]
