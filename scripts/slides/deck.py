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

from . import sentences
from .parts import Part

_CHART_ROOM, _LINE = 335, 17
"""In the site's pixels: the height for a chart with its title and legend, and of a line there."""
_FORMULA_AND_STOP = r'<span class="math">[^<]*</span>[,.;:?!)]+'
_ASKS = "?</strong>"
_RESULTS_A_SLIDE, _LINES_A_SLIDE, _ROWS_A_SLIDE = 3, 5, 11


@dataclass
class Slide:
    """The first of the ``beats`` shows at once, and each other after a key."""

    kind: str
    heading: str
    beats: list[str]
    notes: list[str] = field(default_factory=list)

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
            f'<aside class="notes">{"".join(self.notes)}</aside></section>\n'
        )


def slides(parts: list[Part]) -> list[Slide]:
    deck: list[Slide] = []
    for _, section in groupby(parts, lambda part: part.heading):
        deck += _short_steps_together(_answers_last(_section(list(section))))
    # The lesson's question, with its story, opens the deck.
    title = Slide("title", parts[0].heading, [str(parts[0].element)], [str(parts[0].element)])
    for slide in deck:
        if (slide.kind, slide.heading) == ("point", title.heading) and _ASKS in slide.beats[0]:
            title.beats = [note for note in slide.notes if _ASKS in note][:1]
            title.notes = slide.notes
            deck.remove(slide)
            break
    return [title, *deck, _closing(parts)]


def _section(parts: list[Part]) -> list[Slide]:
    """A paragraph is in the notes of the slide before it, and the last also leads into the next."""
    made: list[Slide] = []
    said: list[str] = []
    for before, part, after in zip([None, *parts[:-1]], parts, [*parts[1:], None], strict=True):
        if part.kind == "prose":
            said.append(str(part.element))
        elif part.kind == "solution" and before and _is_warm_up(before):
            made[-1].notes += map(str, part.element.select(":scope > :not(summary)"))
        new = list(_show(before, part, after))
        if before and before.kind == part.kind == "equation" and not part.code:
            made[-1].beats[-1] += new.pop().beats[0]
        if new and made:
            made[-1].notes += said[:-1] if part.kind == "prose" else said
            said = said[-1:]
        if new:
            new[0].notes, said = said, []
            made += new
    if said and not made:
        made.append(Slide("point", parts[0].heading, [sentences.split(parts[0].element)[0]]))
    if made:
        made[-1].notes += said
    return made


def _show(before: Part | None, part: Part, after: Part | None) -> Iterator[Slide]:
    element, heading = part.element, part.heading
    prose = before.element if before and before.kind == "prose" else None
    lead = ""
    if prose:
        leads_in = part.kind in ("equation", "list") or sentences.introduces_a_table(prose)
        lead = f"<p>{sentences.key(prose, with_last=leads_in)}</p>"
    match part.kind:
        case "prose":
            if (point := sentences.key(element)) and not (after and _takes_a_lead(after)):
                yield Slide("point", heading, [f"<p>{point}</p>"])
        case _ if part.code and part.kind in ("equation", "table", "printed"):
            yield Slide("code", heading, [part.code, str(element)])
        case "equation":
            rest = sentences.split(after.element)[0] if after and after.kind == "prose" else ""
            where = f"<p>{rest}</p>" if rest[:1].islower() else ""
            yield Slide("equation", heading, [f"{lead}{element}{where}"])
        case "printed":
            yield Slide("table", heading, [f"{lead}{element}"])
        case "table":
            for rows in _shared_out(element.select("tbody > tr"), _ROWS_A_SLIDE):
                table = f"<table>{element.thead}<tbody>{''.join(rows)}</tbody></table>"
                yield Slide("table", heading, [lead + table])
        case "list":
            items = [
                f'<{element.name} start="{number}">{item}</{element.name}>'
                for number, item in enumerate(element.select(":scope > li"), start=1)
            ]
            yield Slide("list", heading, [lead + items[0], *items[1:]])
        case "figure":
            yield Slide("figure", heading, [str(element)])
        case "steps":
            yield Slide("steps", heading, [line.decode_contents() for line in element.select("li")])
        case "explorer":
            yield Slide("explorer", heading, [_enlarged(element)])
        case "predict":
            yield from _vote(element, heading)
        case "summary":
            yield from _summary(element, heading)
        case "exercise" if _is_warm_up(part):
            yield Slide("exercise", "Try it now", [str(element)])


def _takes_a_lead(part: Part) -> bool:
    return part.kind in ("equation", "table", "printed", "list") and not part.code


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
            section.insert(later[0], section.pop(place))
    return section


def _short_steps_together(section: list[Slide]) -> Iterator[Slide]:
    """Then "the box above" is still in view."""
    for slide, after in zip(section, [*section[1:], None], strict=True):
        if (
            after
            and slide.kind == after.kind == "steps"
            and len(slide.beats + after.beats) <= _LINES_A_SLIDE
        ):
            after.beats = slide.beats + after.beats
            after.notes = list(dict.fromkeys(slide.notes + after.notes))
        else:
            yield slide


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
