"""No module of the library imports upwards, or in a cycle. docs/library.md lists the layers."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest


@pytest.fixture(scope="module")
def imports(root):
    """For each module, those of the library that it imports, anywhere in its text."""
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (root / "burrlib").rglob("*.py")
    }

    def imported(path):
        package = ".".join(path.parent.relative_to(root).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name("." * node.level + (node.module or ""), package)
                for name in (f"{source}.{alias.name}" for alias in node.names):
                    yield name if name in paths else source

    return {name: set(imported(path)) for name, path in paths.items()}


def test_there_is_no_cycle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_nothing_imports_upwards(root, imports):
    guide = (root / "docs" / "library.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|", guide.split("## Layers")[1].split("\n## ")[0])
    layers = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}

    def layer(module):
        return layers[module.split(".")[1]] if "." in module else len(rows)

    assert [(a, b) for a, used in imports.items() for b in used if layer(b) > layer(a)] == []
