"""What only a running notebook needs: JupyterLab's layout, and a stand-in for a dead widget."""

import os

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
    # An empty output and then an update, since nbval would miss any content in the stored ones.
    output = display({}, raw=True, display_id=True, metadata={ADDED: True})
    content = f'<style class="burr-lab">{asset("lab.css")}</style>{html}'
    output.update({"text/html": content}, raw=True, metadata={ADDED: True})
