"""Writes a cell's outputs in the markup that Sphinx gives the stored ones."""

import base64
import re
from html import escape

from burrlib.classroom.outputs import breaks
from burrlib.classroom.outputs.markup import block_html

from .shell import Output

_PLAIN = {"stdout": "stream", "stderr": "stderr", "error": "traceback", "display": "text_plain"}


def html(outputs: list[Output]) -> str:
    parts: list[str] = []
    for output in outputs:
        data = output["data"]
        if parts and "text/markdown" in data and data.get("text/plain", "").startswith("Caption: "):
            parts[-1] = f"<figure>{parts[-1]}<figcaption>{_one(output)}</figcaption></figure>"
        elif 'class="burr-unseen"' not in data.get("text/html", ""):
            parts.append(_one(output))
    return "".join(parts)


def _one(output: Output) -> str:
    data = output["data"]
    if "text/html" in data:
        return f'<div class="output text_html">{data["text/html"]}</div>'
    if "text/latex" in data:
        formula = breaks.display(data["text/latex"].strip().strip("$"))
        return f'<div class="output burr-equation"><div class="burr-display">{formula}</div></div>'
    if "image/png" in data:
        return _image(data["image/png"], output["metadata"].get("image/png", {}))
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    text = f'<div class="highlight"><pre>{escape(data.get("text/plain", ""))}</pre></div>'
    return f'<div class="output {_PLAIN[output["kind"]]}">{text}</div>'


def _image(png: bytes | str, about: dict[str, object]) -> str:
    text = base64.b64encode(png).decode() if isinstance(png, bytes) else png
    width = f' style="width: {about["width"]}px"' if "width" in about else ""
    alt = escape(str(about.get("alt", "The figure that this cell drew.")))
    return f'<img alt="{alt}" src="data:image/png;base64,{text}"{width}>'


def _markdown(text: str) -> str:
    table = '<div class="pst-scrollable-table-container"><table class="table">'
    markup = block_html(text).replace('<div class="burr-table"><table>', table)
    return re.sub(r'<(t[hd]) style="text-align:(\w+)">', r'<\1 class="text-\2">', markup)
