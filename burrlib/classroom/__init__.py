"""What the notebooks use to show things. Install it with the ``classroom`` extra."""

import sys
from importlib.util import find_spec

if _absent := [
    name
    for name in ("IPython", "markdown_it", "matplotlib", "mdit_py_plugins", "sympy")
    # In a browser, the site has controls and MathJax of its own.
    + (() if sys.platform == "emscripten" else ("ipywidgets", "latex2mathml"))
    if not find_spec(name)
]:
    raise ModuleNotFoundError(
        f"burrlib.classroom needs {', '.join(_absent)}; "
        'in the source folder, run: pip install ".[classroom]"'
    )

from .board.board import Board, FalseStep
from .checks.brute_force import (
    maximise,
    minimise_linex,
    minimise_loss,
    rows_log_likelihood,
    search_family,
)
from .checks.claims import claims
from .checks.scale_check import check_scale
from .checks.three_way import Simulated, check, mean_of, share_of, unless_no_estimate
from .explorers.controls import Again, Choice, OpenChoice, Scheme, Slider, TextBox
from .explorers.explorer import Explorer
from .explorers.frames import Band, Frame, Line, Panel, Points, Rule
from .figures.nonparametric import nonparametric, rows_of
from .figures.plots import probability_plot
from .figures.style import COLORS, show, use_style
from .lesson import start_lesson
from .outputs.text import against_print, formulas, notation, table
from .questions.exercises import exercise, mark, predict, solution
from .questions.formula import Formula
from .questions.variants import Variants
from .rules.rule import BayesRule, bayes_rule
from .workbench.bench import Workbench

__all__ = [
    "COLORS",
    "Again",
    "Band",
    "BayesRule",
    "Board",
    "Choice",
    "Explorer",
    "FalseStep",
    "Formula",
    "Frame",
    "Line",
    "OpenChoice",
    "Panel",
    "Points",
    "Rule",
    "Scheme",
    "Simulated",
    "Slider",
    "TextBox",
    "Variants",
    "Workbench",
    "against_print",
    "bayes_rule",
    "check",
    "check_scale",
    "claims",
    "exercise",
    "formulas",
    "mark",
    "maximise",
    "mean_of",
    "minimise_linex",
    "minimise_loss",
    "nonparametric",
    "notation",
    "predict",
    "probability_plot",
    "rows_log_likelihood",
    "rows_of",
    "search_family",
    "share_of",
    "show",
    "solution",
    "start_lesson",
    "table",
    "unless_no_estimate",
    "use_style",
]
