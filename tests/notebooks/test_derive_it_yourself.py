"""The book's derivations, worked with its own lines, with slips, and in other ways."""

import json
import re
import subprocess
import sys
from pathlib import Path

import ipywidgets
import pytest
from derivations import OFFERED, PROBLEMS
from hypothesis import given, settings
from hypothesis import strategies as st

from burrlib.classroom.board.judge import Judge
from burrlib.classroom.board.live import Worksheet

JUDGES = {name: Judge(problem) for name, problem in OFFERED.items()}
LINES = Path(__file__).with_name("readers_lines.txt").read_text(encoding="utf-8")
CASES = [
    (block.splitlines()[0], *line.split(None, 1))
    for block in LINES.split("\n# ")[1:]
    for line in block.strip().splitlines()[1:]
]


def outcome(reply):
    return "finishes" if reply.finished else {"right": "true"}.get(reply.verdict, reply.verdict)


def test_over_a_hundred_are_offered_each_under_its_own_name():
    assert len({problem.name for problem in OFFERED.values()}) == len(OFFERED) > 100


@pytest.mark.parametrize("name", OFFERED)
def test_the_books_lines_are_true_and_lead_from_no_finish_to_a_finish(name):
    outcomes = [outcome(JUDGES[name].reply(line)) for line in OFFERED[name].lines]
    assert set(outcomes) == {"true", "finishes"}
    assert (outcomes[0], outcomes[-1]) == ("true", "finishes")


@pytest.mark.parametrize("name", OFFERED)
def test_a_slip_in_any_line_is_refused_with_values(name):
    problem = OFFERED[name]
    slips = [r"k \cdot ({})"] if problem.link != "=" else ["-({})", r"1.001 \cdot ({})", "{} + 1"]
    for place, line in enumerate(problem.lines):
        slip = "{} + 0.001" if problem.solving else slips[(place + len(name)) % len(slips)]
        reply = JUDGES[name].reply(slip.format(line))
        assert reply.verdict == "wrong" and re.search(r"= -?\d|Here", reply.words), (line, reply)


@pytest.mark.parametrize(("name", "deserved", "line"), CASES)
def test_a_line_of_the_readers_own_gets_what_it_deserves(name, deserved, line):
    assert outcome(JUDGES[name].reply(line)) == deserved


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("-(B/(B + a))^A", "the wrong sign"),
        ("(B/(B - a))^A", "One sign"),
        ("(1 + a/B)^A", "upside down"),
        ("2 (1 + a/B)^-A", r"a factor of $\frac{1}{2}$"),
        ("(1 + a/B)^-A + 1", "too large by $1$"),
        ("(B + a)^-A", "$B^{A}$ is missing"),
        ("a (1 + a/B)^-A", "$a$ too many"),
        ("int_0^oo 1/k dk", "cannot judge"),
        ("(1 + a/(b + T))^-(m + s)", "cannot judge this line: it has $T$"),
    ],
)
def test_a_reply_names_the_kind_of_slip(line, words):
    assert words in JUDGES["records-linex 1"].reply(line).words


def test_the_values_in_a_reply_are_true():
    words = JUDGES["records-linex 1"].reply("e^(-aA/B)").words
    A, B, a, theirs, ours = map(float, re.findall(r"(-?[\d.]+)\$", words))
    assert [theirs, ours] == pytest.approx([2.718282 ** (-a * A / B), (B / (B + a)) ** A], rel=1e-3)


def test_a_hint_follows_the_line_that_the_reader_has_reached():
    judge = JUDGES["records-linex 1"]
    second = "B^A/Gamma(A) int_0^oo e^(-(B + a)k) k^(A - 1) dk"
    assert [judge.reply(line).reached for line in ("E[1/e^(ak)]", second)] == [0, 2]


def test_a_bound_a_truncated_series_and_a_change_of_letters_are_not_offered():
    assert {"mlinex-paper 6", "losses 5", "records-paper 3"} <= PROBLEMS.keys() - OFFERED.keys()


PIECES = [*"AaBkdEP2()[]{}+-*/^_|!',.=<$ \\", "ln", "int_0^1 ", " dk", "sum_(i=1)^2", "d/dk", "oo"]
PIECES += [r"\frac", "Gamma", "min", "diff(", "lim_(a->0)", "hat", "sqrt", "<b>", r"\text{x}", "0"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=9), st.booleans())
def test_any_text_gets_a_calm_reply(pieces, solving):
    judge = JUDGES["model-exposure 2" if solving else "records-linex 1"]
    judge.preview("".join(pieces))
    reply = judge.reply("".join(pieces))
    assert not reply.finished and reply.words.count("$") % 2 == 0


def test_a_verdict_needs_sympy_alone(root):
    record = {
        "notation": [],
        "when": "",
        "steps": [s._asdict() for s in OFFERED["welcome 1"].steps],
    }
    script = f"""import sys
sys.modules.update(dict.fromkeys(["numpy", "scipy", "IPython", "matplotlib", "markdown_it"]))
sys.path[:0] = sys.argv[1:]
import burr_checker
print(burr_checker.call({json.dumps(["judge", record, "p = r/n"])!r}))"""
    command = [sys.executable, "-B", "-c", script, root, root / "scripts" / "live" / "browser"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["finished"]


def worksheet(*lines):
    sheet = Worksheet(OFFERED["toolkit 3"], "", ipywidgets.VBox())
    for line in lines:
        sheet.field.value = line
        sheet.check()
    return sheet


def test_a_notebook_keeps_true_lines_and_hints_for_its_next_kernel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    worksheet("B E[k/B]", "B/A").hint()
    later = worksheet("A/B")
    assert [one.get("text") for one in later.work["entries"]] == ["B E[k/B]", None, "A/B"]
    assert later.work["finished"] and "times the density" in later.lines.value


def test_a_notebook_never_overwrites_a_file_that_it_cannot_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "burr-xii-work.json").write_text(
        '{"format": "burr-xii/work", "version": 2}'
    )
    assert "not being saved" in worksheet("A/B").status.value and "2}" in path.read_text()
