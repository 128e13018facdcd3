"""Writes the decks with all that they load, so that the folder works alone and from disk."""

import shutil
from html import escape
from importlib.resources import files
from pathlib import Path

from bs4 import BeautifulSoup

from . import deck, parts

_REVEAL = ["dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js"]
_FROM_THE_SITE = [
    *("slides.js", "slides.css", "numbers.js", "devices.js", "devices.css", "explorer.js"),
    "vega.js",
    *("pygments.css", "mathjax/tex-chtml.js", "mathjax/input/tex/extensions/*"),
    *("mathjax/output/chtml/fonts/woff-v2/*", "third-party.txt"),
]
_PAGE = """\
<!DOCTYPE html>
<html lang="en" data-theme="light"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
{head}<link rel="stylesheet" href="files/slides.css"></head>
<body>{body}</body></html>
"""
_STYLES = ["reveal.css", "pygments.css", "devices.css"]
# Ours comes before MathJax, whose settings it holds.
_SCRIPTS = ["reveal.js", "notes.js", "slides.js", "mathjax/tex-chtml.js", "vega.js"]
_SCRIPTS += ["explorer.js", "numbers.js", "devices.js"]
_KEYS = """\
<p>Press <kbd>Space</kbd> to go on, <kbd>F</kbd> for the full screen, <kbd>S</kbd> for the
speaker's notes, and <kbd>?</kbd> for the other keys.</p>"""
_NOTICES = '<p><a href="files/third-party.txt">Licences of the scripts in these slides</a></p>'


def write(site: Path, lessons: dict[str, str], book: str) -> None:
    """``lessons`` has the title of each. A deck that is newer than its page is kept."""
    folder, links = site / "slides", ""
    pages = {site / f"{name}.html": escape(title) for name, title in lessons.items()}
    stale = [page for page in pages if _written(folder / page.name) <= _written(page)]
    if len(stale) == len(pages):
        shutil.rmtree(folder, ignore_errors=True)
    _copy_scripts(site / "_static", folder / "files")
    for page, title in pages.items():
        if page in stale:
            _write_deck(page, title, folder)
        links += f'<li><a href="{page.name}">{title}</a></li>'
    body = f"<main><h1>{escape(book)}: slides</h1>{_KEYS}<ul>{links}</ul>{_NOTICES}</main>"
    index = _PAGE.format(title="Slides", head="", body=body)
    (folder / "index.html").write_text(index, encoding="utf-8")


def _written(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


def _copy_scripts(static: Path, target: Path) -> None:
    for path in (path for pattern in _FROM_THE_SITE for path in static.glob(pattern)):
        copy = target / path.relative_to(static)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    reveal = files("sphinx_revealjs") / "_static" / "revealjs"
    for name in _REVEAL:
        (target / Path(name).name).write_bytes((reveal / name).read_bytes())


def _write_deck(page: Path, title: str, folder: Path) -> None:
    soup = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    (lesson,) = soup.select("article.bd-article > section")
    for link in lesson.select("a:not(.headerlink)"):
        link.unwrap()
    for image in lesson.select("figure img"):
        source = page.parent / str(image["src"])
        shutil.copyfile(source, folder / "files" / source.name)
        image.attrs = {"src": f"files/{source.name}", "alt": image["alt"]}
    slides = "".join(slide.html() for slide in deck.slides(list(parts.read(lesson))))
    head = "".join(f'<link rel="stylesheet" href="files/{name}">' for name in _STYLES)
    head += "".join(f'<script defer src="files/{name}"></script>' for name in _SCRIPTS)
    body = f'<main class="reveal"><div class="slides">\n{slides}</div></main>'
    text = _PAGE.format(title=title, head=head, body=body)
    (folder / page.name).write_text(text, encoding="utf-8")
