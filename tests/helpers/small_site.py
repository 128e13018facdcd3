"""A book of one chapter, with the real book's extensions and its page of the reader's work."""

import shutil

import nbformat
from browsing import ROOT, build, small_book

from burrlib import classroom as cr
from scripts.notebooks.refresh import refresh


def long_sum(terms):
    return " + ".join(f"x_{{{i}}}" for i in range(terms))


TYPED = ["0*3, 6, 0*3, 6", "X<Y and Y>X", "<b>x</b>", "from $5 to $10", "{a}_b_ &lt; [^1]"]
TYPED_TABLE = cr.table(["As typed"], [[text] for text in TYPED]).rich
PAGES = {
    "welcome": '# Welcome\n\n<div class="burr-continue"></div>\n\nSee [your work](my-work.md).',
    "chapter": "# A chapter\n\n1. [The lesson](lesson.ipynb). It has every device.",
    "wide": rf"""# Wide things

$$ y = {long_sum(24)} $$ (long-sum)

$$ \frac{{{long_sum(12)}}}{{2}} $$

$$ \frac{{{long_sum(30)}}}{{2}} $$

In a sentence, ${long_sum(30)}$ is as wide. See {{eq}}`long-sum`.

One is *this*. $t$. *Two* is too. Read [Why?](lesson.ipynb).

{TYPED_TABLE}

```python
total = {" + ".join(["term"] * 30)}
```
""",
}
CONTENTS = """\
format: jb-book
root: book/welcome
chapters:
  - file: book/chapter
    sections: [file: book/lesson]
  - file: book/wide
  - file: book/my-work
"""


def write(folder, lesson):
    pages = small_book(folder, "welcome")
    (folder / "_toc.yml").write_text(CONTENTS, encoding="utf-8")
    nbformat.write(lesson, pages / "lesson.ipynb")
    refresh(pages / "lesson.ipynb")
    for name, text in PAGES.items():
        (pages / f"{name}.md").write_text(text, encoding="utf-8")
    shutil.copy(ROOT / "book" / "my-work.md", pages)
    return build(folder)
