"""Picks the few sentences of a paragraph that go on a slide."""

import re

from bs4 import Tag

_END = "\ue000"
_BREAK = rf"(?<=[.?!{_END}])(?<!et al\.)\s+(?![a-z])|(?<=[.?!]\))\s+"
_TERM = r"<strong>[\w’-]+(?: [\w’-]+){0,2}</strong>"
_BARE = 80
"""A shorter sentence only names its term, and leaves the meaning to the next."""
_LOOKS_BACK = re.compile(
    r"^(?:<strong>)?(?:So |And |Here )?"
    r"(?:this|that|its?|they|their|such|but|then|both|the second|the other)\b"
    r"|\b(?:these|those|the two|call it|call this)\b",
    re.IGNORECASE,
)


def split(paragraph: Tag) -> list[str]:
    """As HTML. A link, a formula or a bold run is never cut."""
    whole: list[str] = []
    text = ""
    for child in paragraph.children:
        if isinstance(child, Tag):
            text += f"<{len(whole)}>" + _END * child.get_text().endswith((".", "?", "!"))
            whole.append(str(child))
        else:
            text += child.output_ready()  # type: ignore[attr-defined]
    return [
        re.sub(r"<(\d+)>", lambda place: whole[int(place[1])], sentence.replace(_END, ""))
        for sentence in re.split(_BREAK, text.strip())
    ]


def introduces_a_table(paragraph: Tag) -> bool:
    """Often the last sentence is a remark on the code instead."""
    return bool(re.search(r"^Here\b|\btable\b|:$", split(paragraph)[-1]))


def key(paragraph: Tag, with_last: bool = False) -> str:
    """An unbroken run that holds all the bold words, and the sentence that they lean on."""
    sentences = split(paragraph)
    chosen = [place for place, one in enumerate(sentences) if "<strong>" in one]
    chosen += [len(sentences) - 1] * with_last
    if not chosen:
        return ""
    first, last = chosen[0], chosen[-1]
    if first and re.search(_TERM, sentences[first]):
        first -= 1
    while first and _LOOKS_BACK.search(sentences[first]):
        first -= 1
    if first == last and re.search(_TERM, sentences[first]) and len(sentences[first]) < _BARE:
        last += 1
    return " ".join(sentences[first : last + 1])
