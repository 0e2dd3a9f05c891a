"""Swagger UI in headless Chromium, which can resolve no name but the service's address."""
import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service as Driver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait
from service import ROOT, Service


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-dev-shm-usage",
        "--window-size=1200,1700",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        f"--user-data-dir={tmp_path}",
    ]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    for flag in flags:
        options.add_argument(flag)
    with webdriver.Chrome(service=Driver(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def test_authorize_run_an_example_and_see_its_numbers_and_its_plot(browser):
    wait = WebDriverWait(browser, 30)

    def find(selector):
        return wait.until(lambda _: browser.find_element(By.CSS_SELECTOR, selector))

    with Service(settings={"PsiFde__ApiKeys": "lab-key"}) as service:
        browser.get(service.url)
        find("button.authorize").click()
        find(".auth-container input").send_keys("lab-key")
        find(".auth-container button.authorize").click()
        find(".btn-done").click()

        find("#operations-PsiFde-solve .opblock-summary-control").click()
        examples = Select(find(".opblock-section-request-body .examples-select select"))
        examples.select_by_visible_text("Epidemic with memory")
        wait.until(lambda _: "sigma" in find("textarea").get_attribute("value"))
        find("button.execute").click()
        reply = json.loads(find(".live-responses-table .highlight-code pre").get_attribute("textContent"))
        population = sum(unknown["values"][-1] for unknown in reply["solution"].values())
        assert reply["converged"] and population == pytest.approx(1e6, rel=1e-10)

        Select(find("tr[data-param-name=format] select")).select_by_visible_text("svg")
        find("button.execute").click()
        plot = find("img.psifde-plot")
        assert wait.until(lambda _: plot.get_property("naturalWidth")) == 760
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", plot)
        browser.save_screenshot(str(ROOT / "artifacts/swagger.png"))

        loaded = browser.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)")
        assert [address for address in loaded if not address.startswith((service.url, "data:"))] == []
