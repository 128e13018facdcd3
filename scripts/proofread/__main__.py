"""python -m scripts.proofread [PAGE ...]: hold typed formulas and numbers against the outputs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from . import quoted, references, sheet, typed
from .pages import Book, Fault, Page

BOOK = Path(__file__).resolve().parents[2] / "book"


def proofread(page: Page, book: Book) -> list[Fault]:
    found = [*sheet.faults(page, book), *references.faults(page)]
    return list(dict.fromkeys([*found, *typed.faults(page, book), *quoted.faults(page, book)]))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.proofread", description=__doc__)
    parser.add_argument("pages", nargs="*", metavar="PAGE", help="such as mlinex; all by default")
    parser.add_argument("--book", type=Path, default=BOOK, help="the folder, beside its _toc.yml")
    parser.add_argument(
        "--write-sheet",
        action="store_true",
        help="only write the formula sheet and the list of results",
    )
    options = parser.parse_args(arguments)
    book = Book(options.book)
    if not book.pages:
        parser.error(f"{options.book} holds no page")
    if options.write_sheet:
        sheet.write(book)
        return 0
    by_stem = {Path(name).stem: page for name, page in book.pages.items()}
    stems = [Path(name).stem for name in options.pages]
    if unknown := [stem for stem in stems if stem not in by_stem]:
        parser.error(f"there is no page {unknown[0]}; choose from {', '.join(by_stem)}")
    pages = [by_stem[stem] for stem in stems] or list(book.pages.values())
    faults = [fault for page in pages for fault in proofread(page, book)]
    print(*faults, f"Pages read: {len(pages)}. Faults: {len(faults)}.", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
