"""Fits Jupyter Book's pages to a reader with no kernel and no network."""

import os
import sys
from pathlib import Path
from typing import Any

import vl_convert
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.math import get_node_equation_number
from sphinx.writers.html5 import HTML5Translator

from burrlib.classroom.outputs import breaks
from burrlib.classroom.outputs.markup import ASSETS, STATIC_FLAG

COLAB = "https://colab.research.google.com"
MAX_KERNELS = 4


def ask_for_frames(app: Sphinx) -> None:
    """The kernels inherit this, and their explorers then emit frames in place of widgets."""
    os.environ[STATIC_FLAG] = "1"


def share_the_work(app: Sphinx) -> None:
    """Running the notebooks is most of a build, and Jupyter Book has no flag to run several."""
    if sys.platform == "linux":  # Sphinx forks, which is not safe elsewhere.
        app.parallel = min(len(os.sched_getaffinity(0)), MAX_KERNELS)
        # These two act only after every page is read, but do not say so.
        for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering"):
            app.extensions[name].parallel_read_safe = True


def serve_assets(app: Sphinx, config: Config) -> None:
    """The devices' style and script belong to the package, since notebooks need them too."""
    config.html_static_path.append(str(ASSETS))


def choose_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """Load each script only where it is needed, and Thebe nowhere."""
    body = context.get("body", "")
    if "burr-explorer" in body:
        app.add_js_file("vega.js", loading_method="defer")
        app.add_js_file("explorer.js", loading_method="defer")
    # Thebe needs a network, and its set-up runs twice, which is a script error on every page.
    for files in (context.get("script_files", []), context.get("css_files", [])):
        files[:] = [
            file for file in files if "thebe" not in f"{file.filename}{file.attributes}".lower()
        ]


def write_display(writer: HTML5Translator, node: nodes.math_block) -> None:
    """Write a displayed formula in pieces, so that it can wrap."""
    writer.body.append(writer.starttag(node, "div", CLASS="burr-equation notranslate"))
    writer.body.append(f'<div class="burr-display">{breaks.display(node.astext())}</div>')
    if node.get("number"):
        writer.body.append(f'<span class="eqno">({get_node_equation_number(writer, node)})')
        writer.add_permalink_ref(node, "Link to this equation")
        writer.body.append("</span>")
    writer.body.append("</div>\n")
    raise nodes.SkipNode


def ask_for_mathjax(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx does not see the mathematics in a device, which is raw HTML."""
    if any('class="math"' in raw.astext() for raw in doctree.findall(nodes.raw)):
        app.env.domaindata["math"]["has_equations"][app.env.docname] = True


def offer_launch_buttons(app: Sphinx, config: Config) -> None:
    """Binder and Colab need the repository's address, so they appear only once it is set."""
    options = config.html_theme_options
    services = {"binderhub_url": "https://mybinder.org", "colab_url": COLAB}
    launch = services | {"notebook_interface": "jupyterlab"}
    options["launch_buttons"] = launch if options.get("repository_url") else {}


def point_colab_at_its_branch(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """Colab installs nothing, so it opens the copies that begin by installing burrlib."""
    branch = app.config.html_theme_options["repository_branch"]
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("url", "").startswith(COLAB):
                button["url"] = button["url"].replace(f"/blob/{branch}/", "/blob/colab/")


def write_vega(app: Sphinx, builder: Any) -> None:
    """Vega, Vega-Lite and vega-embed come as one script, from a pinned Python package."""
    if app.builder.format == "html":
        bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]
        # Its top-level names would clash with those of Sphinx's own scripts.
        scoped = f"/*! Vega: see third-party.txt for its licence. */\n(() => {{{bundle}\n}})();"
        Path(app.outdir, "_static").mkdir(parents=True, exist_ok=True)
        Path(app.outdir, "_static", "vega.js").write_text(scoped, encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", serve_assets)
    app.connect("config-inited", offer_launch_buttons)
    app.connect("html-page-context", point_colab_at_its_branch, priority=900)
    app.connect("builder-inited", ask_for_frames)
    app.connect("builder-inited", share_the_work)
    app.add_node(nodes.math_block, override=True, html=(write_display, None))
    app.connect("doctree-read", ask_for_mathjax, priority=900)
    app.connect("html-page-context", choose_scripts, priority=900)
    app.connect("write-started", write_vega)
    return {"parallel_read_safe": True}
