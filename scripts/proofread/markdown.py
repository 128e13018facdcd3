"""Finds the formulas, words and marks in Markdown. Every position is one in the source."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

_FENCE = re.compile(r"\s*(`{3,}|~{3,})(.*)")
_PROSE_DIRECTIVE = re.compile(r"\{(?!code|eval-rst|raw|literalinclude)")
_COMMENT = re.compile(r"(?s)<!--.*?-->")
_SLIDE_WORDS = re.compile(r"(?s)(<!--\s*slide:)(.*?)-->")
_MARK = re.compile(r"(?s)<!--\s*(?:(definition)|(given|cited|result):\s*(\S.*?))\s*-->")
_NOT_PROSE = re.compile(
    r"(?<!\{math\})(?<!`)(`{1,2})[^`\n]+\1(?!`)"  # code, and the target of a role
    r"|(?<=\])\([^()\s]*\)|https?://\S+"  # where a link leads
    r"|^\(\S+\)=$|^:[\w-]+:.*|(?<=\$\$) \(\S+\)$"  # labels and options
    r"|^\s*\d+\.(?= )",  # a list's numbering
    re.M,
)
_FORMULA = re.compile(
    r"\$\$(?P<dollars>.+?)\$\$"
    r"|(?:`{3,}|:{3,})\{math\}(?P<directive>.+?)(?:`{3,}|:{3,})"
    r"|\\\[(?P<brackets>.+?)\\\]"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})"
    r"|^\$(?P<alone>[^$]+)\$[.,]?$"
    r"|(?<!\\)\$(?P<inline>[^$]+)\$"
    r"|\{math\}`(?P<role>[^`]+)`",
    re.S | re.M,
)
_BLOCK = re.compile(r"(?s)\s*(?:\$\$.+?\$\$|.+?(?=\n\s*\n|\Z))")
_SENTENCE_END = re.compile(r"[.?!](?=\s|\Z)|\||\n\s*\n|\Z")
_LINK = re.compile(r"\]\(([^()\s]+)\)")


class Mark(NamedTuple):
    """A comment that says what a typed claim is. On a line of its own it covers the next block;
    within a line, the rest of the sentence or the table's cell."""

    kind: str
    detail: str
    start: int
    end: int


class Formula(NamedTuple):
    latex: str
    start: int
    end: int
    displayed: bool


@dataclass(frozen=True)
class Markdown:
    source: str

    @cached_property
    def _prose(self) -> str:
        """What a comment puts on a slide is read like the rest."""
        said = _SLIDE_WORDS.sub(lambda found: f"{' ' * len(found[1])}{found[2]}   ", self.source)
        return _NOT_PROSE.sub(_blank, _COMMENT.sub(_blank, _without_code(said)))

    @cached_property
    def formulas(self) -> list[Formula]:
        return [
            Formula(
                next(part for part in found.groups() if part),
                *found.span(),
                displayed=not (found["inline"] or found["role"]),
            )
            for found in _FORMULA.finditer(self._prose)
        ]

    @cached_property
    def words(self) -> str:
        """The prose, with a placeholder for each formula."""
        return _FORMULA.sub(lambda found: "§" * len(found[0]), self._prose)

    @cached_property
    def _marks(self) -> list[Mark]:
        marks = []
        for found in _MARK.finditer(self.source):
            alone = self.line_at(found.start()).strip() == found[0]
            reach = (
                _BLOCK.match(self._prose, found.end())
                if alone
                else _SENTENCE_END.search(self.words, found.end())
            )
            end = reach.end() if reach else found.end()
            marks.append(Mark(found[1] or found[2], found[3] or "", found.end(), end))
        return marks

    def mark_at(self, position: int) -> Mark | None:
        return next((m for m in reversed(self._marks) if m.start <= position < m.end), None)

    def line_at(self, position: int) -> str:
        return self.source.split("\n")[self.source.count("\n", 0, position)]

    def starts_a_cell(self, formula: Formula) -> bool:
        return self.source[: formula.start].rstrip(" ").endswith("|")

    @property
    def links(self) -> list[str]:
        return _LINK.findall(self.source)


def _blank(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0])


def _without_code(source: str) -> str:
    """Blank the fenced code. A directive's fence holds prose, and may hold further fences."""
    lines = []
    fences: list[tuple[str, bool]] = []
    for line in source.split("\n"):
        in_code = bool(fences) and fences[-1][1]
        if fence := _FENCE.fullmatch(line):
            if fences and not fence[2].strip() and fence[1].startswith(fences[-1][0]):
                fences.pop()
            elif not in_code:
                in_code = not _PROSE_DIRECTIVE.match(fence[2])
                fences.append((fence[1], in_code))
        lines.append(" " * len(line) if in_code else line)
    return "\n".join(lines)
