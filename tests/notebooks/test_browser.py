"""The report and the explorers in a real browser. These skip without Chromium."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import jupytext
import pytest
from cells import code_cells, needed_for, read
from playwright.sync_api import expect, sync_playwright
from support import chapter_pages, command, ring_panel, wait_for

from netspec.runner.chapters import select

ARCHIVES = ("https://doi.org/", "https://arxiv.org/", "https://hdl.handle.net/")


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        started = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        yield started
        started.close()


def offline_page(browser):
    """Open a page that refuses other hosts, and lists in `outside` what it was asked for."""
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.outside = []
    elsewhere = re.compile(r"^https?://(?!127\.0\.0\.1)")
    page.route(elsewhere, lambda route: (page.outside.append(route.request.url), route.abort()))
    return page


@pytest.fixture
def page(browser):
    with offline_page(browser) as page:
        yield page


def test_report_shows_equations_and_figures_offline(page, sample_report):
    for path in sorted(sample_report[0].glob("*.html")):
        page.goto(path.as_uri())
        page.evaluate("document.fonts.ready")
        assert not re.search(r"\\[a-zA-Z]{2,}|\$", page.inner_text("main")), path.name
        assert page.evaluate(
            "[...document.images].every(i => i.naturalWidth > 0 && i.alt.length > 20)"
        )
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        for link in page.evaluate("[...document.links].map(link => link.href)"):
            cited = link.startswith(ARCHIVES)
            assert cited or os.path.exists(unquote(urlsplit(link).path)), link
        if path not in chapter_pages(path.parent):
            continue
        assert page.evaluate("[...document.fonts].map(font => font.status)") == ["loaded"]
        if path.name != "index.html":  # the overview has no equation
            assert page.locator("math[display=block]").first.bounding_box()["height"] > 15
        solution = page.locator("details:has-text('Solution')").last
        expect(solution.locator("pre")).to_be_hidden()
        solution.locator("summary").click()
        expect(solution.locator("pre")).to_be_visible()
    assert page.outside == []


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """Start a real JupyterLab beside a small panel; give its page and its folder."""
    root = tmp_path_factory.mktemp("lab")
    ring_panel()[0].to_csv(root / "panel.csv")
    settings = root / "settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    token = secrets.token_hex(16)
    options = [
        f"--port={port}",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        "--no-browser",
    ]
    options += ["--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"]
    options += [
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        # These would each start Node.js, to look for what no chapter uses.
        "--LanguageServerManager.autodetect=False",
        "--ServerApp.tornado_settings={'page_config_data': {'buildCheck': False}}",
    ]
    options += ["--allow-root"] * (os.geteuid() == 0)
    places = {
        name: str(root / name)
        for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    }
    places |= {
        "JUPYTERLAB_SETTINGS_DIR": str(root / "settings"),
        "JUPYTER_PATH": f"{sys.prefix}/share/jupyter",
    }
    with subprocess.Popen(
        command(*options, module="jupyterlab"),
        cwd=root,
        env=os.environ | places,
        stderr=subprocess.DEVNULL,
    ) as server:
        try:
            wait_for(lambda: list(root.glob("JUPYTER_DATA_DIR/runtime/jpserver-*.json")), 90)
            with offline_page(browser) as page:
                page.goto(f"http://127.0.0.1:{port}/lab?token={token}", timeout=180_000)
                page.wait_for_function("window.jupyterapp", timeout=180_000)
                yield page, root
        finally:
            server.terminate()


def open_chapter(lab, number, *words):
    """Open the cells of a chapter that hold these words, with those that they need.

    A later chapter takes over the first one's kernel, which spares its imports. Return the page,
    and the chapter's output folder.
    """
    page, root = lab
    notebook = read(select([number])[-1].source)
    wanted = [cell for cell in code_cells(notebook) if any(one in cell.source for one in words)]
    notebook.cells = needed_for(notebook, wanted)
    given = ("panel.csv", 1, "s0:s1", f"chapter{number}")
    notebook.cells[0].source += f"\ndata, lags, pairs, out = {given}"
    notebook.metadata.pop("jupytext")
    jupytext.write(notebook, root / f"{number}.ipynb")
    page.evaluate(
        """async path => {
            await jupyterapp.restored;
            const earlier = jupyterapp.shell.currentWidget;
            const kernel = earlier?.sessionContext?.session.kernel.model;
            await jupyterapp.commands.execute("docmanager:open", {path, kernel});
            earlier?.dispose();
        }""",
        f"{number}.ipynb",
    )
    page.wait_for_function(
        "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'",
        timeout=180_000,
    )
    return page, root / f"chapter{number}"


def run_cell(page, words, typed=None):
    """Run the first cell that holds the words, with other ones typed over them; return it."""
    at = page.evaluate(
        """async ([words, typed]) => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const cells = notebook.widgets.map(cell => cell.model.sharedModel);
            const at = cells.findIndex(c => c.cell_type == "code" && c.source.includes(words));
            cells[at].source = cells[at].source.replace(words, typed ?? words);
            notebook.activeCellIndex = at;
            await jupyterapp.commands.execute("notebook:run-cell");
            return at;
        }""",
        [words, typed],
    )
    return page.locator(".jp-Cell").nth(at)


@pytest.mark.slow
def test_a_chapter_can_be_edited_and_run_out_of_order_in_jupyterlab(lab):
    def saved(name):
        return (folder / f"figures/3_{name}.png").read_bytes()

    page, folder = open_chapter(lab, 3, "3_chain", "3_shares", "3_threshold", "bridges =")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    first = {name: saved(name) for name in ("chain", "threshold")}

    typed = run_cell(page, "shares, threshold=threshold", "shares, threshold=0.5")
    expect(typed).to_contain_text("A threshold of 0.5000 keeps")
    for words in ("chain_plot =", '"3_threshold"', '"3_chain"', "bridges ="):
        run_cell(page, words)
    assert saved("chain") == first["chain"]
    assert saved("threshold") not in first.values()

    changed = run_cell(page, "horizon = 10", "horizon = 4")
    expect(changed).to_contain_text("You have changed horizon.")
    expect(run_cell(page, "Book.open")).to_contain_text("horizon = 4, ")

    expect(page.locator(".jp-RenderedImage img[width]")).to_have_count(
        len(list(folder.glob("figures/*.png")))
    )
    expect(page.locator(".jp-RenderedImage img:not([width])")).to_have_count(0)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    assert page.outside == []


@pytest.mark.slow
def test_both_explorers_redraw_in_jupyterlab(lab):
    slow = {"timeout": 180_000}
    page, folder = open_chapter(lab, 5, "book.explore", "5_distant_pairs")
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    model, picker = (page.locator(".widget-vbox").nth(at) for at in (0, 1))
    expect(picker).to_contain_text("first = s0, second = s1", **slow)

    def redraws(explorer, act, words):
        before = explorer.locator("img").screenshot()
        act()
        expect(explorer).to_contain_text(words, **slow)
        wait_for(lambda: explorer.locator("img").screenshot() != before, 30)

    def enter(slider, value):
        readout = model.locator(".widget-readout").nth(slider)
        readout.fill(value)
        readout.press("Enter")

    track = model.locator(".noUi-base, .ui-slider").first  # ipywidgets 8, or 7
    redraws(
        model,
        lambda: track.click(position={"x": track.bounding_box()["width"] / 2, "y": 1}),
        "alpha = 0.0",
    )
    redraws(model, lambda: enter(1, "0.7"), "beta = 0.7")
    redraws(model, lambda: model.locator("select").select_option(label="star"), "graph = star")
    enter(0, "0.5")
    expect(model).to_contain_text("spectral radius 1.2000", **slow)
    redraws(
        picker,
        lambda: picker.locator("select").nth(1).select_option(label="s3"),
        "second = s3",
    )
    # Each figure stands once, and its preview has given way to the finished one.
    expect(page.locator(".jp-RenderedImage img:not([width])")).to_have_count(0)
    assert page.locator(".jp-RenderedImage img").count() == len(list(folder.glob("figures/*.png")))
    assert (
        page.locator(".jp-RenderedText[data-mime-type='application/vnd.jupyter.stderr']").count()
        == 0
    )
    assert page.outside == []
