"""Holds each mention of a numbered result against the boxes of its page."""

import re
from collections.abc import Iterator

from .pages import Fault, Page

_MENTION = re.compile(r"\bResults?\s+(\d+(?:(?:,\s+|\s+(?:and|or|to)\s+)\d+(?![\d%]|\.\d))*)")
_OF_ANOTHER_PAGE = re.compile(r"\s+(?:of|in)\s+(?:\[|the (?:last|first|previous|next) )")


def faults(page: Page) -> Iterator[Fault]:
    numbers = {str(box["number"]) for box in page.results}
    for passage in page.passages:
        words = passage.text.words
        for found in _MENTION.finditer(words):
            elsewhere = _OF_ANOTHER_PAGE.match(words, found.end())
            if elsewhere or not numbers.issuperset(re.findall(r"\d+", found[1])):
                problem = "this page has no such box; name another page's result in words"
                yield Fault(passage.place(found.start()), found[0], problem)
