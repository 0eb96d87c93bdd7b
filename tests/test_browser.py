"""A student's first lab, in a real JupyterLab and a real browser."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import psutil
import pytest
from test_stopping import hard

import snd_lib as snd
from snd_lib.course import notebooks
from snd_lib.files.disk import write_text

playwright = pytest.importorskip("playwright.sync_api", reason="this test needs playwright")

BROWSERS = (os.environ.get("SND_BROWSER", "chromium"), "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE = 90
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # so that every cell is in the page
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
LESSON = notebooks.select(["03"])[0].name


@pytest.fixture
def page():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("install Chromium, or name a browser in SND_BROWSER, to run this test")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=QUIET)
        opened = browser.new_page(viewport={"width": 1300, "height": 1000})
        opened.set_default_timeout(1000 * PATIENCE)
        yield opened
        browser.close()


@pytest.fixture
def lab(page, tmp_path):
    """The address of lesson 03, served by `snd lab` on this computer alone."""
    token, home = secrets.token_hex(16), tmp_path / "jupyter"
    notebooks._register_kernel(home)
    for plugin, values in SETTINGS.items():
        write_text(home / f"settings/@jupyterlab/{plugin}.jupyterlab-settings", json.dumps(values))
    folders = {"JUPYTER_PATH": home, "JUPYTERLAB_SETTINGS_DIR": home / "settings"}
    for name in ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR"):
        folders[name] = home / name
    environment = os.environ | {name: str(path) for name, path in folders.items()}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    flags += [f"--IdentityProvider.token={token}", "--LabApp.extension_manager=readonly"]
    flags += ["--LabApp.news_url=None", "--LabApp.expose_app_in_browser=True"]
    flags += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command = [sys.executable, "-m", "snd_lib", "lab", tmp_path / "lab", "--jupyter", *flags]
    with (tmp_path / "log").open("w") as log:
        server = psutil.Popen(
            command, env=environment | {"SND_STATIC": ""}, stdout=log, stderr=subprocess.STDOUT
        )
    try:
        yield f"{address(folders['JUPYTER_RUNTIME_DIR'], server)}lab/tree/{LESSON}?token={token}"
    finally:
        for process in [*server.children(recursive=True), server]:
            process.kill()
        server.wait()


def address(runtime, server):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline and server.poll() is None:
        for path in runtime.glob("jpserver-*.json"):
            if (text := path.read_text()).endswith("}"):
                return json.loads(text)["url"]
        time.sleep(0.2)
    pytest.fail("JupyterLab did not start")


def command(page, name):
    page.evaluate("name => { window.jupyterapp.commands.execute(name) }", name)


def run_in_a_new_cell(page, notebook, source):
    notebook.locator(".jp-Cell .jp-InputPrompt").last.click()
    cells = notebook.locator(".jp-Cell")
    count = cells.count()
    command(page, "notebook:insert-cell-below")
    cells.nth(count).locator(".cm-content").fill(source)
    page.keyboard.press("Control+Enter")
    return cells.nth(count).locator(".jp-OutputArea")


def test_lesson_03_runs_steps_and_survives_an_interrupt(page, lab, tmp_path):
    expect = playwright.expect
    expect.set_options(timeout=1000 * PATIENCE)
    page.goto(lab)
    notebook = page.locator(".jp-NotebookPanel", has_text="03 · DDD")
    expect(page.get_by_text("Python 3 | Idle")).to_be_visible()
    command(page, "notebook:run-all-cells")
    expect(notebook.get_by_text('hint("03.4")')).to_be_attached()
    expect(notebook.locator("[data-mime-type='application/vnd.jupyter.error']")).to_have_count(0)

    stepper = notebook.locator(".widget-vbox", has=page.locator(".noUi-handle")).first
    picture = stepper.locator("img")

    def shown():
        picture.evaluate("image => image.decode()")
        return picture.screenshot()

    first, source = shown(), picture.get_attribute("src")
    handle = stepper.locator(".noUi-handle")
    handle.focus()
    handle.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", source)
    assert shown() != first

    named = run_in_a_new_cell(page, notebook, "viz.Stepper(trace, name='$x$ <b>')")
    expect(named.locator(".widget-slider label")).to_have_text("$x$ <b>")

    snd.write(hard(), tmp_path / "lab" / "hard")
    solve = "cut = snd.solve(snd.read('hard'), 'ddd', gap=0, solver='highs'); print(cut.status)"
    output = run_in_a_new_cell(page, notebook, solve)
    expect(output).to_contain_text("bound")  # the progress line
    notebook.locator("[data-command='notebook:interrupt-kernel']").click()
    expect(output).to_contain_text("interrupted")
    again = "print('alive', snd.check(cut.instance, cut.plan).ok, snd.solve(instance).status)"
    expect(run_in_a_new_cell(page, notebook, again)).to_contain_text("alive True optimal")
