"""Lays out the browser's site-packages, without the files that no page can use."""

import re
import shutil
from collections.abc import Iterable, Iterator
from importlib.metadata import distribution
from pathlib import Path
from zipfile import ZipFile

from . import ROOT, SOURCES

PURE = (
    *("sympy", "mpmath"),
    *("markdown-it-py", "mdit-py-plugins", "mdurl"),
    *("openpyxl", "et-xmlfile", "charset-normalizer"),
    *("cycler", "packaging", "pyparsing", "python-dateutil", "six"),
    *("ipython", "ipython-pygments-lexers", "matplotlib-inline", "pygments", "traitlets"),
    *("asttokens", "executing", "pure-eval", "stack-data"),
)
"""These come from the book's own environment, so the browser has the pinned versions."""

_UNUSED = re.compile(
    r"(^|/)(tests|benchmarks|__pycache__|include)/|^\.\./"
    r"|\.(pyi|pxd|pyx|pxi|h|c|cpp|a)$|\.dist-info/(RECORD|INSTALLER|REQUESTED)$"
    r"|^numpy/f2py/src/|^PIL/_(webp|imagingft)\.|^pygments/lexers/(?!__init__|_mapping|python)"
    r"|^scipy/(io|signal|cluster|datasets|odr|fftpack)/"
    r"|^sympy/(physics/(?!units/)\w+|parsing/autolev)/"
    r"|^matplotlib/mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts))/"
    r"|^matplotlib/mpl-data/fonts/ttf/(DejaVuSerif|DejaVuSansMono-|DejaVuSans-BoldOblique)"
    r"|^matplotlib/fontlist\.json$"  # The first import writes another, of the fonts that are left.
)


def lay_out(wheels: Iterable[Path], folder: Path) -> None:
    for wheel in wheels:
        with ZipFile(wheel) as archive:
            archive.extractall(folder, [n for n in archive.namelist() if not _UNUSED.search(n)])
    for name, path in _pure_files():
        if not _UNUSED.search(name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name)


def _pure_files() -> Iterator[tuple[str, Path]]:
    for package in PURE:
        for file in distribution(package).files or ():
            # charset-normalizer has native modules, each beside the source that it speeds up.
            if file.suffix not in (".so", ".pyd"):
                yield file.as_posix(), Path(file.locate())
    for own in (ROOT / "burrlib", SOURCES / "burr_kernel", SOURCES / "burr_checker"):
        for path in filter(Path.is_file, own.rglob("*")):
            yield path.relative_to(own.parent).as_posix(), path
