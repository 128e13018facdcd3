"""The two pages that are made from the notebooks: the formula sheet, and the list of results."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from .pages import BEGIN, END, GENERATED, RESULTS, SHEET, Book, Fault, Page


def write(book: Book) -> None:
    for name in book.pages.keys() & {SHEET, RESULTS}:
        path = book.folder / name
        before, after = GENERATED.split(path.read_text(encoding="utf-8"))
        path.write_text(before + _due(name, book) + after, encoding="utf-8", newline="\n")


def faults(page: Page, book: Book) -> Iterator[Fault]:
    if page.name not in (SHEET, RESULTS):
        return
    text = (book.folder / page.name).read_text(encoding="utf-8")
    found = GENERATED.search(text)
    if not found:
        yield Fault(page.name, "the lessons' results", f"put back the comments {BEGIN} and {END}")
        return
    lines = zip_longest(found[0].split("\n"), _due(page.name, book).split("\n"), fillvalue="")
    for line, (typed, due) in enumerate(lines, start=text.count("\n", 0, found.start()) + 1):
        if typed != due:
            problem = f"the lessons say “{due}”; run python -m scripts.proofread --write-sheet"
            yield Fault(f"{page.name}, line {line}", typed, problem)
            return


def _due(name: str, book: Book) -> str:
    contents = (book.folder.parent / "_toc.yml").read_text(encoding="utf-8")
    names = [f"{stem}.ipynb" for stem in re.findall(r"(?:file|root): \S*?([\w-]+)\s", contents)]
    pages = [book.pages[one] for one in names if one in book.pages]
    return "\n\n".join([BEGIN, *(_summaries if name == SHEET else _backings)(pages), END])


def _heading(page: Page) -> str:
    return f"## [{re.findall(r'(?m)^# (.*)', page.source)[0]}]({page.name})"


def _summaries(pages: list[Page]) -> Iterator[str]:
    for page in pages:
        summaries = [record for witness in page.witnesses for record in witness.of_kind("summary")]
        if rows := [row for record in summaries for row in record["results"]]:
            yield _heading(page)
        for row in rows:
            condition = f" It needs ${row['when']}$." if row["when"] else ""
            call = f": `{row['call']}`" if row["call"] else ""
            yield f"{row['title']}{call}.{condition}"
            yield f"$$\n{row['left']} {row['link']} {row['right']}\n$$"


def _backings(pages: list[Page]) -> Iterator[str]:
    count = Counter(box["backing"] for page in pages for box in page.results)
    yield (
        f"Of the {count.total()} results, {count['derived']} are derived, "
        f"{count['checked']} are checked, and {count['quoted']} are quoted."
    )
    for page in pages:
        rows = [f"| {box['number']} | {box['title']} | {box['backing']} |" for box in page.results]
        if rows:
            yield _heading(page)
            yield "\n".join(["| Result | What it gives | How |", "|--:|---|---|", *rows])
