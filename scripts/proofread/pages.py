"""A page as the proofreader sees it: passages that claim, and code cells that bear witness."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from burrlib.classroom.outputs.markup import RECORD

from .markdown import Markdown

SETTINGS = "the settings"
SHEET, RESULTS = "formulas.md", "results.md"
BEGIN = "<!-- From here to the closing comment, `make notebooks` writes this page. -->"
END = "<!-- End of what is written. -->"
GENERATED = re.compile(f"(?s){re.escape(BEGIN)}.*?{re.escape(END)}")
_SECTION = re.compile(r"(?m)^(?=## )")
_OPTION = re.compile(r"(?s)\*\*Why not this:\*\* \*.*?\* (.*)")
"""What a wrong option says is no claim, but the reply to it is."""


class Fault(NamedTuple):
    place: str
    claim: str
    problem: str

    def __str__(self) -> str:
        return f"{self.place}: {' '.join(self.claim.split())}\n    {self.problem}"


@dataclass(frozen=True)
class Passage:
    """Prose. A device's text can carry no mark, and a wrong answer's is false on purpose."""

    text: Markdown
    where: str
    section: str
    first_line: int = 1
    in_device: bool = False
    tells_a_slip: bool = False

    def place(self, position: int) -> str:
        if self.in_device:
            return self.where
        line = self.first_line + self.text.source.count("\n", 0, position)
        return f"{self.where}, line {line}"


@dataclass
class Witness:
    """A code cell and what it stored, without the prose and the digests."""

    where: str
    section: str
    code: str
    texts: list[str] = field(default_factory=list)
    latex: list[str] = field(default_factory=list)
    records: list[dict[str, Any]] = field(default_factory=list)

    def of_kind(self, kind: str) -> list[dict[str, Any]]:
        return [record for record in self.records if record["kind"] == kind]


class Page:
    def __init__(self, path: Path) -> None:
        self.name, self.is_notebook = path.name, path.suffix == ".ipynb"
        self.kind = ""
        self.passages: list[Passage] = []
        self.witnesses: list[Witness] = []
        self._section = "the opening"
        text = path.read_text(encoding="utf-8")
        if self.is_notebook:
            self._read_notebook(json.loads(text))
        elif self.name in (SHEET, RESULTS):
            typed = GENERATED.sub(lambda found: "\n" * found[0].count("\n"), text)
            self._read_markdown(typed, self.name)
        else:
            self._read_markdown(text, self.name)
        self.source = "\n".join(one.text.source for one in self.passages if not one.in_device)

    @property
    def results(self) -> list[dict[str, Any]]:
        """The numbered boxes."""
        boxes = (record["result"] for one in self.witnesses for record in one.of_kind("steps"))
        return [box for box in boxes if box.get("number")]

    def _read_markdown(self, source: str, where: str) -> None:
        line = 1
        for part in _SECTION.split(source):
            if part.startswith("## "):
                self._section = part.partition("\n")[0]
            self.passages.append(Passage(Markdown(part), where, self._section, line))
            line += part.count("\n")

    def _read_notebook(self, notebook: dict[str, Any]) -> None:
        self.kind = notebook["metadata"].get("burr", {}).get("kind", "")
        for index, cell in enumerate(notebook["cells"]):
            where = f"{self.name}, cell {index}"
            if cell["cell_type"] == "code":
                self._read_code(cell, where)
            else:
                self._read_markdown("".join(cell["source"]), where)

    def _read_code(self, cell: dict[str, Any], where: str) -> None:
        bundles = [one.get("data", {"text/plain": one.get("text", "")}) for one in cell["outputs"]]
        records = [bundle[RECORD] for bundle in bundles if RECORD in bundle]
        exercises = [f"exercise {record['number']}" for record in records if "number" in record]
        section = exercises[0] if exercises else self._section
        is_settings = "parameters" in cell["metadata"].get("tags", [])
        witness = Witness(where, SETTINGS if is_settings else section, "".join(cell["source"]))
        self.witnesses.append(witness)
        for bundle in bundles:
            for text, slip in _sort_output(bundle, witness):
                self.passages.append(
                    Passage(Markdown(text), where, section, in_device=True, tells_a_slip=slip)
                )


def _sort_output(bundle: dict[str, Any], witness: Witness) -> Iterator[tuple[str, bool]]:
    """Give an output's evidence to the witness. Yield its prose, and whether that tells a slip."""
    plain = re.sub(r"(?m)^Drawn:.*", "", "".join(bundle.get("text/plain", "")))
    if RECORD in bundle:
        yield from _sort_record(bundle[RECORD], witness)
    elif plain.startswith(("Figure: ", "Caption: ", "Explorer: ")):
        said, _, readouts = plain.partition(": ")[2].partition("\n")
        witness.texts.append(readouts)
        yield said, False
    elif "text/latex" in bundle:
        witness.latex.append("".join(bundle["text/latex"]))
    else:
        witness.texts.append("".join(bundle.get("text/markdown", plain)))


def _sort_record(record: dict[str, Any], witness: Witness) -> Iterator[tuple[str, bool]]:
    witness.records.append(record)
    if record["kind"] == "output":
        yield from _sort_output(record, witness)
    for part in record.get("parts", []):
        yield from _sort_record(part, witness)
    for place, text in enumerate(record.get("prose", [])):
        if option := _OPTION.match(text):
            yield option[1], True
        else:
            yield text, record["kind"] == "exercise" and place > 0


class Book:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        paths = sorted([*folder.glob("*.ipynb"), *folder.glob("*.md")])
        self.pages = {path.name: Page(path) for path in paths}
        self._labelled = {
            label: page
            for page in self.pages.values()
            for label in re.findall(r"(?m)^\((\S+)\)=$", page.source)
        }

    def linked(self, *passages: Passage) -> list[Page]:
        """The pages to which these passages link, by file or by label."""
        targets = [link.partition("#") for passage in passages for link in passage.text.links]
        found = (self.pages.get(file) or self._labelled.get(label) for file, _, label in targets)
        return list(dict.fromkeys(page for page in found if page))
