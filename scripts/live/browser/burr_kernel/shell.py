"""An IPython shell that gathers a cell's outputs, in order, as a notebook would."""

import io
import os
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import matplotlib as mpl
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from burrlib.classroom import Explorer
from burrlib.classroom.explorers import static
from burrlib.classroom.outputs.markup import STATIC_FLAG

Output = dict[str, Any]
MAX_CHARACTERS, MAX_OUTPUTS = 20_000, 200
"""A loop that prints for ever must not fill the memory, or the page."""


class _Result(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        Shell.instance().keep("display", format_dict, md_dict)


class _Displays(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        Shell.instance().keep("display", data, metadata)


class _Stream(io.TextIOBase):
    def __init__(self, kind: str) -> None:
        self.kind = kind

    def write(self, text: str) -> int:
        Shell.instance().write(self.kind, text)
        return len(text)


class Shell(InteractiveShell):
    explorers: dict[str, list[Explorer]] = {}

    @classmethod
    def start(cls) -> "Shell":
        os.environ[STATIC_FLAG] = "1"
        shell = cls.instance(
            config=Config(HistoryManager={"enabled": False}),
            displayhook_class=_Result,
            display_pub_class=_Displays,
            cache_size=0,
            colors="nocolor",
            separate_out="",
            separate_out2="",
        )
        # A cell is whole. A console's flags would call an unclosed bracket "incomplete input".
        shell.compile.reset_compiler_flags()
        formatters: Any = shell.display_formatter
        formatters.ipython_display_formatter.for_type(Explorer, shell._show_explorer)
        mpl.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
        return shell

    def outputs_of(self, name: str, source: str) -> tuple[list[Output], bool]:
        """Run a cell. Return what it showed, and whether it failed."""
        self._outputs: list[Output] = []
        self._shown_explorers = self.explorers[name] = []
        with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
            self.run_cell(source)
        return self._outputs, any(output["kind"] == "error" for output in self._outputs)

    def keep(self, kind: str, data: dict[str, Any], metadata: Any = None) -> None:
        if len(self._outputs) == MAX_OUTPUTS:
            note = {"text/plain": f"Only the first {MAX_OUTPUTS} outputs are shown."}
            self._outputs.append({"kind": "stderr", "data": note, "metadata": {}})
        if len(self._outputs) < MAX_OUTPUTS or kind == "error":
            self._outputs.append({"kind": kind, "data": data, "metadata": metadata or {}})

    def write(self, kind: str, text: str) -> None:
        if not text or len(self._outputs) > MAX_OUTPUTS:
            return
        if not self._outputs or self._outputs[-1]["kind"] != kind:
            self.keep(kind, {"text/plain": ""})
        data = self._outputs[-1]["data"]
        if len(data["text/plain"]) <= MAX_CHARACTERS:
            data["text/plain"] += text
            if len(data["text/plain"]) > MAX_CHARACTERS:
                data["text/plain"] = data["text/plain"][:MAX_CHARACTERS] + "\n[The rest is cut.]"

    def _show_explorer(self, explorer: Explorer) -> None:
        html = static.unfilled(explorer)
        self._shown_explorers.append(explorer)
        self.keep("display", {"text/html": html, "text/plain": explorer.plain_form()})

    def showtraceback(self, exc_tuple: Any = None, *_: Any, **__: Any) -> None:
        """The lines of the page's own cells, and the message. The libraries' lines are noise."""
        error, trace = (exc_tuple or sys.exc_info())[1:]
        own = [f for f in traceback.extract_tb(trace) if f.filename.startswith("<ipython-input")]
        lines = [
            f"Line {f.lineno}{'' if f.name == '<module>' else f' of {f.name}'}: {f.line}\n"
            for f in own[-5:]
        ]
        self.keep("error", {"text/plain": "".join([*lines, f"{type(error).__name__}: {error}"])})

    def showsyntaxerror(self, *_: Any, **__: Any) -> None:
        error: Any = sys.exception()
        if not isinstance(error, SyntaxError):
            return self.showtraceback()
        line = f"Line {error.lineno}: {(error.text or '').strip()}"
        self.keep("error", {"text/plain": f"{line}\n{type(error).__name__}: {error.msg}"})

    def showindentationerror(self) -> None:
        self.showsyntaxerror()

    def show_usage_error(self, exc: Exception) -> None:
        self.keep("error", {"text/plain": f"UsageError: {exc}"})

    def enable_gui(self, gui: Any = None) -> None:
        """matplotlib's inline backend calls this, and needs nothing done."""
