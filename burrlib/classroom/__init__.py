"""What the notebooks use to show things. Install it with the ``classroom`` extra."""

from importlib.util import find_spec

if _absent := [
    name for name in ("IPython", "ipywidgets", "matplotlib", "sympy") if not find_spec(name)
]:
    raise ModuleNotFoundError(
        f"burrlib.classroom needs {', '.join(_absent)}; "
        'in the source folder, run: pip install ".[classroom]"'
    )

from .brute_force import minimise_loss
from .checks import Simulated, check, mean_of
from .controls import Choice, Slider, TextBox
from .explorer import Explorer
from .frames import Band, Frame, Line, Panel, Points, Rule
from .style import COLORS, show, use_style
from .text import against_print, formulas, table

__all__ = [
    "COLORS",
    "Band",
    "Choice",
    "Explorer",
    "Frame",
    "Line",
    "Panel",
    "Points",
    "Rule",
    "Simulated",
    "Slider",
    "TextBox",
    "against_print",
    "check",
    "formulas",
    "mean_of",
    "minimise_loss",
    "show",
    "table",
    "use_style",
]
