"""The main path in Firefox and in WebKit, which Playwright cannot drive as Debian builds them."""

import math
import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from conftest import lacking
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import WebDriverWait

pytestmark = pytest.mark.slow


def program(name):
    return shutil.which(name) or lacking(f"no {name}: .ci/run says how to install it")


def firefox(_):
    options = webdriver.FirefoxOptions()
    options.add_argument("-headless")
    options.binary_location = shutil.which("firefox") or program("firefox-esr")
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


def webkit(stack):
    """It has no headless mode, so it gets a screen in memory."""
    driver = program("WebKitWebDriver")
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1280x900x24"]
    screen = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(screen.terminate)
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    shown_on = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
    return webdriver.WebKitGTK(options, webdriver.WebKitGTKService(driver, env=shown_on))


@pytest.mark.parametrize("start", [firefox, webkit])
def test_a_reader_explores_answers_returns_and_runs_an_edit(live, start):
    with ExitStack() as stack:
        driver = stack.enter_context(start(stack))
        driver.set_window_size(1200, 850)

        def wait(condition):
            return WebDriverWait(driver, 300).until(lambda _: condition())

        def find(selector):
            (found, *_) = wait(lambda: driver.find_elements("css selector", selector))
            centre = "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})"
            driver.execute_script(centre, found)
            return found

        def visit(name):
            driver.get(f"{live.address}/book/{name}.html")
            find("article[data-fitted]")

        visit("welcome")
        find(".burr-explorer[data-frame] input").send_keys(Keys.END)
        wait(lambda: "We report 21%" in find(".burr-readout").text)
        assert find(".burr-layout.shown .role-mark path").get_attribute("d")

        find("#welcome-count input").send_keys("3/8", Keys.ENTER)
        visit("my-work")
        assert find(".burr-work-list .burr-progress").text == "1 of 4 solved"
        visit("welcome")
        assert find("#welcome-count .burr-answer").get_attribute("data-verdict") == "right"

        find(".burr-derive button").click()
        find(".burr-worksheet input").send_keys("p = r/n", Keys.ENTER)
        wait(lambda: "you have finished" in find(".burr-worksheet [role=status]").text)

        find(".tag_parameters .burr-tools button:nth-child(2)").click()
        editor = find(".tag_parameters .cm-content")
        editor.send_keys(Keys.CONTROL, Keys.END)
        editor.send_keys(Keys.ENTER, "times = 1, 2, 3")
        find(".tag_parameters .burr-run").click()
        # By hand: the posterior is Gamma(3, T), so the mean of R(1) is (T/(T + ln 2))^3.
        expected = f"We report {(math.log(100) / math.log(200)) ** 3:.0%}."
        readout = "return document.querySelector('.burr-readout').textContent"
        wait(lambda: expected in driver.execute_script(readout))
