"""The part of the formula sheet that is made from the lessons' summaries."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from .pages import BEGIN, END, GENERATED, SHEET, Book, Fault, Page


def write(book: Book) -> None:
    path = book.folder / SHEET
    text = GENERATED.sub(lambda _: _summaries(book), path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8", newline="\n")


def faults(book: Book) -> Iterator[Fault]:
    text = (book.folder / SHEET).read_text(encoding="utf-8")
    found = GENERATED.search(text)
    if not found:
        yield Fault(SHEET, "the lessons' summaries", f"put back the comments {BEGIN} and {END}")
        return
    lines = zip_longest(found[0].split("\n"), _summaries(book).split("\n"), fillvalue="")
    for line, (typed, due) in enumerate(lines, start=text.count("\n", 0, found.start()) + 1):
        if typed != due:
            problem = f"the lessons say “{due}”; run python -m scripts.proofread --write-sheet"
            yield Fault(f"{SHEET}, line {line}", typed, problem)
            return


def _summaries(book: Book) -> str:
    contents = (book.folder.parent / "_toc.yml").read_text(encoding="utf-8")
    names = [f"{stem}.ipynb" for stem in re.findall(r"(?:file|root): \S*?([\w-]+)\s", contents)]
    lessons = [book.pages[name] for name in names if name in book.pages]
    return "\n\n".join([BEGIN, *(block for page in lessons for block in _blocks(page)), END])


def _blocks(page: Page) -> Iterator[str]:
    summaries = [record for witness in page.witnesses for record in witness.of_kind("summary")]
    rows = [row for record in summaries for row in record["results"]]
    if not rows:
        return
    title = re.findall(r"(?m)^# (.*)", page.source)[0]
    yield f"## [{title}]({page.name})"
    for row in rows:
        condition = f" It needs ${row['when']}$." if row["when"] else ""
        call = f" (`{row['call']}`)" if row["call"] else ""
        yield f"{row['title']}{call}.{condition}"
        yield f"$$\n{row['left']} {row['link']} {row['right']}\n$$"
