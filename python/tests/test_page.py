"""The page of `rddc serve`, in headless Chromium."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

pytestmark = pytest.mark.browser

MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
QUIET = "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(it => it.textContent)", selector
        )

    def until(self, holds):
        return WebDriverWait(self.browser, 60, 0.05).until(lambda _: holds())

    def one(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def run(self, language, text):
        Select(self.one("#language")).select_by_visible_text(language)
        self.one("#text").clear()
        self.one("#text").send_keys(text, Keys.CONTROL, Keys.ENTER)


@pytest.fixture
def page(folder, serve):
    with open("people.ttl", "a") as people:
        people.write(f":cy :note '{MARKUP}' .\n")
    url, options = serve("rules.rdd", "--data", "people.ttl"), webdriver.ChromeOptions()
    options.binary_location, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert driver, "this needs chromium and chromedriver"
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in ["--headless", "--disable-gpu", "--window-size=1200,800", *QUIET.split(), *["--no-sandbox"] * is_root]:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get(url)
        page = Page(browser)
        page.one("tbody tr")
        yield page
        # A refused query is logged as a failure of the network.
        assert [it for it in browser.get_log("browser") if it["source"] != "network"] == []
        loaded = browser.execute_script("return performance.getEntriesByType('resource').map(it => it.name)")
        assert all(name.startswith(url) for name in loaded)


def test_the_first_example_runs_and_a_click_shows_a_derivation(page):
    assert page.texts("td") == [":bob", ":ann", ":cy", ":ann", ":cy", ":bob"]
    page.all("tbody tr")[1].click()
    page.one("#derivation details details details")
    assert page.texts("#derivation .leaf code") == [":cy :boss :bob .", ":bob :boss :ann ."]
    assert any("indirect" in reason for reason in page.texts(".reason"))
    page.one("#derivation summary").click()
    assert not page.one("#derivation .leaf").is_displayed()


def test_an_error_is_marked_at_its_place(page):
    page.run("SPARQL", "SELECT ?s\nWHERE { ?s oops:p ?o }")
    assert "editor.rq:2:12" in page.one("#reports .error").text
    assert (page.texts("mark"), page.texts("td")) == (["oops:p"], [])
    assert page.one("#text").get_property("selectionStart") == len("SELECT ?s\nWHERE { ?s ")


def test_markup_in_the_data_stays_text(page):
    page.run("RDD", '@graph . query q: <r>$S:t</r> <- xdd:Triple($S:_, "http://example.org/note", $S:t) .')
    page.until(lambda: page.texts("td") == [MARKUP])
    page.one("tbody tr").click()
    assert "bold" in page.one("#derivation .leaf").text
    assert not page.all("img, b") and page.browser.title == "rddc"


def test_a_served_query_asks_for_its_parameter_and_can_be_downloaded(page, folder):
    Select(page.one("#examples")).select_by_visible_text("The query team")
    page.one("input[name=who]").send_keys("http://example.org/ann", Keys.ENTER)
    page.until(lambda: page.texts("td") == ["Bob", "5100", "Cy", ""])
    page.one("#downloads button").click()
    file = folder / "answers.csv"
    page.until(lambda: file.exists() and file.read_text() == "name,pay\nBob,5100\nCy,\n")


def test_a_fault_in_the_files_is_shown(page, folder):
    (folder / "people.ttl").write_text(":a :b")
    page.until(lambda: "people.ttl:1" in page.one("#failure").text)
