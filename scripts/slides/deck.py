"""Turns a lesson's parts into slides: what each shows, their order, and their notes."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import ceil
from string import ascii_uppercase
from typing import Any

from bs4 import Tag

from .letters import Legend
from .parts import Part

_CHART_ROOM, _LINE = 335, 17
"""In the site's pixels: the height for a chart with its title and legend, and of a line there."""
_FORMULA_AND_STOP = r'<span class="math">[^<]*</span>[,.;:?!)]+'
_RESULTS_A_SLIDE, _POINTS_A_SLIDE, _ROWS_A_SLIDE, _LETTERS_A_SLIDE = 3, 3, 11, 9
_FOOTNOTE_LENGTH = 170
"""Two lines. More new letters than that get a slide of their own."""
_TAKES_A_LEAD = ("equation", "table", "printed", "list", "check")


@dataclass
class Slide:
    """The first of the ``beats`` shows at once, and each other after a key."""

    kind: str
    heading: str
    beats: list[str]
    notes: list[str] = field(default_factory=list)
    footnote: str = ""

    def html(self) -> str:
        beats = "".join(
            f'<div class="burr-beat{" fragment" * bool(place)}">{beat}</div>'
            for place, beat in enumerate(self.beats)
        )
        beats = re.sub(_FORMULA_AND_STOP, r'<span class="burr-unbroken">\g<0></span>', beats)
        tag = "h1" if self.kind == "title" else "h2"
        return (
            f'<section data-kind="{self.kind}"><{tag}>{self.heading}</{tag}>'
            f'<div class="burr-body burr-device">{beats}</div>'
            f"{self.footnote and f'<footer>{self.footnote}</footer>'}"
            f'<aside class="notes">{"".join(self.notes)}</aside></section>\n'
        )


def slides(parts: list[Part]) -> list[Slide]:
    """The first paragraph, which asks the lesson's question, opens the deck."""
    opening, *rest = parts
    deck = [Slide("title", opening.heading, [str(opening.element)], [str(opening.element)])]
    for heading, section in groupby(rest, lambda part: part.heading):
        made, notes = _section(list(section))
        if heading == "Summary" and made and made[0].kind == "point":
            asked = [str(one) for one in opening.element.select("strong") if "?" in one.text]
            made[0].kind, made[0].heading = "conclusion", "Back to the question"
            made[0].beats.insert(0, f"<p>{' '.join(asked)}</p>")
        (made or deck)[-1].notes += notes
        deck += _answers_last(made)
    notation = next((part.element for part in parts if part.kind == "notation"), None)
    return list(_with_letters([*deck, _closing(parts)], Legend(notation)))


def _section(parts: list[Part]) -> tuple[list[Slide], list[str]]:
    """Its slides, and its last paragraphs. Each other is in the notes of the slide it leads to."""
    made: list[Slide] = []
    said: list[str] = []
    words: list[str] = []
    for before, part in zip([None, *parts[:-1]], parts, strict=True):
        if part.kind in ("prose", "words"):
            (said if part.kind == "prose" else words).append(str(part.element))
        elif part.kind == "solution" and before and _is_warm_up(before):
            made[-1].notes += map(str, part.element.select(":scope > :not(summary)"))
        elif before and before.kind == part.kind == "equation" and not part.code:
            made[-1].beats[-1] += str(part.element)
        else:
            lead = words.pop() if words and part.kind in _TAKES_A_LEAD else ""
            if new := [*_points(words, part.heading), *_show(part, lead)]:
                new[0].notes, said, words = said, [], []
                made += new
        # A sentence that runs on after a display stays on its slide.
        runs_on = part.kind == "prose" and re.match("<p>[a-z]", str(part.element))
        if runs_on and before and before.kind == "equation" and not before.code:
            made[-1].beats[-1] += re.sub(r"(?s)(?<=\.)\s+[A-Z].*", "</p>", str(part.element))
    return [*made, *_points(words, parts[0].heading)], said


def _points(words: list[str], heading: str) -> Iterator[Slide]:
    for some in _shared_out(words, _POINTS_A_SLIDE) if words else ():
        yield Slide("point", heading, some)


def _show(part: Part, lead: str) -> Iterator[Slide]:
    element, heading = part.element, part.heading
    match part.kind:
        case "equation" | "table" | "printed" if part.code:
            yield Slide("code", heading, [lead + part.code, str(element)])
        case "equation":
            yield Slide("equation", heading, [f"{lead}{element}"])
        case "printed":
            yield Slide("table", heading, [f"{lead}{element}"])
        case "table" | "check" if lead or part.kind == "table":
            for rows in _shared_out(element.select("tbody > tr"), _ROWS_A_SLIDE):
                table = f"<table>{element.thead}<tbody>{''.join(rows)}</tbody></table>"
                yield Slide("table", heading, [lead + table])
        case "list":
            items = [
                f'<{element.name} start="{number}">{item}</{element.name}>'
                for number, item in enumerate(element.select(":scope > li"), start=1)
            ]
            yield Slide("list", heading, [lead + items[0], *items[1:]])
        case "signpost":
            yield Slide("point", "In this lesson", [str(one) for one in element.select("p")])
        case "figure":
            yield Slide("figure", heading, [str(element)])
        case "steps":
            title = element.select_one(".burr-heading")
            lines = [line.decode_contents() for line in element.select("li")]
            yield Slide("steps", title.decode_contents() if title else heading, lines)
        case "explorer":
            yield Slide("explorer", heading, [_enlarged(element)])
        case "predict":
            yield from _vote(element, heading)
        case "summary":
            yield from _summary(element, heading)
        case "exercise" if _is_warm_up(part):
            yield Slide("exercise", "Try it now", [str(element)])


def _with_letters(deck: list[Slide], legend: Legend) -> Iterator[Slide]:
    """Each letter is defined at the foot of the first slide that uses it, or else just before."""
    for slide in deck:
        entries = legend.entries_for(slide.heading + "".join(slide.beats))
        entries = [f'<p class="burr-letter">{entry}</p>' for entry in entries]
        length = len(re.sub(r"<[^>]*>|\\[a-zA-Z]+|\\.", "", "".join(entries)))
        if length <= _FOOTNOTE_LENGTH or slide.kind == "title":
            slide.footnote = "".join(entries)
        else:
            for some in _shared_out(entries, _LETTERS_A_SLIDE):
                yield Slide("letters", "Letters that we need next", ["".join(some)])
        yield slide


def _is_warm_up(part: Part) -> bool:
    return part.kind == "exercise" and _one(part.element, ".burr-title").text.count("★") == 1


def _enlarged(explorer: Tag) -> str:
    _one(explorer, "img").decompose()
    script = _one(explorer, "script")
    data = json.loads(script.string or "")
    for layout in data["specs"]:
        height = _CHART_ROOM - _LINE * max(map(_lines_beside, layout))
        for spec in layout:
            spec["height"] = height
    script.string = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    explorer["data-prevent-swipe"] = ""
    return str(explorer)


def _lines_beside(spec: dict[str, Any]) -> int:
    legend = spec["layer"][-1]["encoding"].get("stroke")
    rows = ceil(len(legend["scale"]["domain"]) / legend["legend"]["columns"]) if legend else 0
    return rows + bool(spec["title"])


def _vote(prediction: Tag, heading: str) -> Iterator[Slide]:
    def lettered(option: object, html: str) -> str:
        return f'<div class="burr-option"><b>{letters[option]}</b><div>{html}</div></div>'

    labels = {_one(label, "input")["value"]: label for label in prediction.select("label")}
    letters: dict[object, str] = dict(zip(labels, ascii_uppercase, strict=False))
    options = [lettered(name, str(_one(label, "span"))) for name, label in labels.items()]
    question = f"<p>{_one(prediction, 'legend').decode_contents()}</p>"
    yield Slide("vote", heading, [question, "".join(options)])
    reasons = prediction.select("[data-option]")
    yield Slide("answer", heading, [lettered(one["data-option"], str(one)) for one in reasons])


def _answers_last(section: list[Slide]) -> list[Slide]:
    """An answer waits for the evidence: the explorer, or whatever else the lesson shows next."""
    for place in reversed([n for n, slide in enumerate(section) if slide.kind == "answer"]):
        later = [n for n in range(place + 1, len(section)) if section[n].kind != "point"]
        if later and section[later[0]].kind != "vote":
            # SymPy's cells stay beside the steps that they lead to.
            end = next((n for n in later if section[n].kind != "code"), later[0])
            section.insert(end if section[end].kind == "steps" else later[0], section.pop(place))
    return section


def _summary(summary: Tag, heading: str) -> Iterator[Slide]:
    results = [f"<dl>{name}{name.find_next_sibling()}</dl>" for name in summary.select("dt")]
    for some in _shared_out(results, _RESULTS_A_SLIDE):
        yield Slide("summary", heading, some)


def _shared_out(items: Sequence[object], most: int) -> Iterator[list[str]]:
    """Evenly, among as few slides as will hold them."""
    each = ceil(len(items) / ceil(len(items) / most))
    for start in range(0, len(items), each):
        yield [str(item) for item in items[start : start + each]]


def _closing(parts: list[Part]) -> Slide:
    left = [part for part in parts if part.kind == "exercise" and not _is_warm_up(part)]
    titles = [_one(part.element, ".burr-title strong").decode_contents() for part in left]
    return Slide("closing", "To do, in the book", ["".join(f"<p>{one}</p>" for one in titles)])


def _one(parent: Tag, selector: str) -> Tag:
    return parent.select(selector)[0]
