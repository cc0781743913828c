"""The atlas's page filters its table, and shows each setting's scheme and converse, when opened from disk."""

import shutil

import pytest
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from matverify import check, recheck
from matverify.atlas.store import read_atlas
from support import chromium
from support.paths import ROOT


def visit(browser, site, width=1280):
    chromium.visit(browser, site / "docs/atlas.html", width)
    browser.execute_script("document.documentElement.style.scrollBehavior = 'auto'")  # or clicks miss


def choose(browser, **chosen):
    """Set some menus. Gives the rows that are then shown."""
    for name, value in chosen.items():
        Select(browser.find_element("css selector", f"#atlas-table [name={name}]")).select_by_visible_text(
            value
        )
    return browser.execute_script(
        "return [...document.querySelectorAll('.setting')].map(row => [...row.cells].map(c => c.textContent))"
    )


def open_first(browser):
    browser.find_element("css selector", ".setting button").click()
    details = browser.find_element("css selector", ".details")
    WebDriverWait(browser, 30, 0.05).until(lambda _: "Loading" not in details.text)
    return details


def test_the_menus_filter_the_table(browser, site):
    visit(browser, site)
    assert len(choose(browser)) == 20
    choose(browser, family="one secret")
    stored, count = (
        len(read_atlas(ROOT / "proofs/atlas.jsonl.gz")),
        browser.find_element("css selector", ".count"),
    )
    assert count.text.startswith(f"64 of {stored} settings") and ("partial" in count.text) == (stored < 1144)
    browser.find_element("css selector", ".more").click()
    assert [row[0] for row in choose(browser)] == ["one secret"] * 64
    assert choose(browser, family="two receivers", M="4", N="3,2", csit="DD") == [
        ["two receivers", "4", "3,2", "DD", "16/5", "16/5", "16/5", "settled for any scheme"]
    ]
    rows = choose(browser, family="all", M="all", N="all", csit="all", status="open")
    assert rows and all(row[4] != row[5] and row[7] == "open" for row in rows)
    assert chromium.errors(browser) == []


@pytest.mark.parametrize("width", [1280, 360])
def test_a_row_opens_to_a_scheme_and_converses_that_recheck(browser, site, tmp_path, width):
    visit(browser, site, width)
    choose(browser, family="X channel", M="1,1", N="1,1")
    details = open_first(browser)
    assert "6 symbols in 5 slots, proved" in details.text and "at most 6/5 for linear schemes" in details.text
    assert "chain rule" in details.find_element("css selector", ".converse pre").text
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    scheme, linear, _ = details.find_elements("css selector", "a[download]")
    files = [tmp_path / link.get_attribute("download") for link in (scheme, linear)]
    for link, file in zip((scheme, linear), files, strict=True):
        link.click()
        WebDriverWait(browser, 30, 0.05).until(lambda _, file=file: file.exists() and file.stat().st_size)
    assert (check(files[0]).verdict, str(recheck(files[1], files[0]).upper_bound)) == ("proved", "6/5")
    browser.find_element("css selector", ".setting button").click()
    assert not browser.find_elements("css selector", ".details") and chromium.errors(browser) == []


def test_missing_details_are_noticed(browser, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static", ignore=shutil.ignore_patterns("[0-9]*.js"))
    (tmp_path / "docs").mkdir()
    shutil.copy(site / "docs/atlas.html", tmp_path / "docs")
    visit(browser, tmp_path)
    assert "could not be loaded" in open_first(browser).text and chromium.errors(browser)
