"""What only a running notebook needs: JupyterLab's layout, and a stand-in for a dead widget."""

import os
from typing import Any

from IPython import get_ipython
from IPython.display import display

from .outputs.markup import STATIC_FLAG, asset

WIDGET = "application/vnd.jupyter.widget-view+json"
ADDED = "burrlib_lab"
"""In the metadata of each output that ``add`` makes. The book's notebooks store none."""


def has_reader() -> bool:
    """Whether a notebook's kernel runs this, and not the site's."""
    return hasattr(get_ipython(), "kernel") and not os.environ.get(STATIC_FLAG)


def add(html: str = "") -> None:
    """Show ``html`` with the style sheet, if a kernel runs this for a reader."""
    if not has_reader():
        return
    _unstored({"text/html": f'<style class="burr-lab">{asset("lab.css")}</style>{html}'})


def add_widget(view: dict[str, Any]) -> None:
    """Show a widget that has no stand-in. The mark before it hides it once its kernel has gone."""
    _unstored({"text/html": '<span class="burr-unseen burr-before-offer"></span>'})
    _unstored({WIDGET: view, "text/plain": ""})


def _unstored(forms: dict[str, Any]) -> None:
    # An empty output and then an update, since nbval would miss any content in the stored ones.
    output = display({}, raw=True, display_id=True, metadata={ADDED: True})
    output.update(forms, raw=True, metadata={ADDED: True})
