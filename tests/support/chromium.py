"""Headless Chromium for tests of pages. Run as a script, it installs the browser if that is missing."""

import os
import shutil
import subprocess
import sys

from selenium import webdriver

NAMES = ("chromium", "chromium-browser", "google-chrome")
PACKAGES = ("chromium", "chromium-driver")
MISSING = f"""The tests of the site need Chromium or Chrome, and chromedriver of the same version.
  On Debian: sudo apt-get install {" ".join(PACKAGES)}
  Elsewhere: install both and put them on PATH, or set MATVERIFY_CHROMIUM to the browser's program.
  To skip those tests, set MATVERIFY_CHROMIUM=none."""
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",  # a container's /dev/shm is often too small
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",  # no page can reach the network
)


def is_declined():
    return os.environ.get("MATVERIFY_CHROMIUM") == "none"


def is_root():
    return hasattr(os, "geteuid") and os.geteuid() == 0


def find():
    """The paths of the browser and its driver, or None if either is missing."""
    chosen = os.environ.get("MATVERIFY_CHROMIUM")
    browser = next(filter(None, map(shutil.which, [chosen] if chosen else NAMES)), None)
    driver = shutil.which("chromedriver")
    return (browser, driver) if browser and driver else None


def install():
    """Install the browser if it is missing and no password is needed. Exits, saying what to do, otherwise."""
    if is_declined() or find():
        return
    if is_root() and shutil.which("apt-get"):
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for words in (["update"], ["install", "--yes", "--no-install-recommends", *PACKAGES]):
            subprocess.run(["apt-get", "-qq", *words], env=environment)  # find() judges the outcome
    if not find():
        sys.exit(MISSING)


def start(browser, driver):
    """A Selenium driver. It is given both paths, so Selenium downloads nothing."""
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in FLAGS:
        options.add_argument(flag)
    if is_root():
        options.add_argument("--no-sandbox")  # it does not start as root otherwise
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def visit(browser, page, width=1280):
    """Open a file from disk, in a window of this many pixels. Earlier pages' errors are forgotten."""
    size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get_log("browser")
    browser.get(page.as_uri())


def errors(browser):
    """What the page has logged since ``visit``: errors in scripts, and whatever could not be loaded."""
    return [entry["message"] for entry in browser.get_log("browser")]


if __name__ == "__main__":
    install()
