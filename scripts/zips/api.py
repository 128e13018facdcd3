"""The API page's autodoc directives, written out as Markdown from the docstrings."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from typing import Any

import burrlib

_DIRECTIVE = r"(?m)^\.\. ([\w:]+):: (\S+)\n((?:(?: .*)?\n)*)"


def expand(page: str) -> str:
    """Replace each ``eval-rst`` block."""
    return re.sub(r"(?s)```\{eval-rst\}\n(.*?)```", lambda rst: "\n\n".join(_block(rst[1])), page)


def _block(rst: str) -> Iterator[str]:
    for kind, name, body in re.findall(_DIRECTIVE, rst):
        if kind == "automodule":
            module = pkgutil.resolve_name(name)
            yield _markdown(module.__doc__)
            for own, value in vars(module).items():
                defined_here = getattr(value, "__module__", "") == name and own[0] != "_"
                if own in module.__all__ if hasattr(module, "__all__") else defined_here:
                    yield from _entry(own, value)
        elif kind in ("autoclass", "autoexception", "autofunction"):
            yield from _entry(name, getattr(burrlib, name), ":inherited-members:" in body)
        elif kind == "py:data":
            yield f"### {name}\n\n{_markdown(body)}"
        elif kind != "currentmodule":
            raise ValueError(f"the zips cannot show the directive {kind!r}; teach it to {__name__}")


def _entry(name: str, value: Any, inherited: bool = False) -> Iterator[str]:
    yield f"### {name}\n\n`{name}{_signature(value)}`\n\n{_markdown(value.__doc__)}"
    if not inspect.isclass(value):
        return
    members: dict[str, Any] = {}
    for owner in reversed(value.__mro__ if inherited else [value]):
        members |= vars(owner)
    for member, held in members.items():
        if member[0] != "_" and hasattr(held, "__get__") and held.__doc__:
            call = f"{name}.{member}{_signature(getattr(value, member))}"
            if not held.__doc__.startswith("Alias for field"):
                yield f"**`{call}`**\n\n{_markdown(held.__doc__)}"


def _signature(value: Any) -> str:
    """Without annotations, as on the site."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):  # A property, or an exception.
        return ""
    if any(one.name[0] == "_" for one in parameters):  # A result, which nobody builds by hand.
        return ""
    bare = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return str(inspect.Signature(bare))


def _markdown(docstring: str | None) -> str:
    """From NumPy's style."""
    text = re.sub(r":doc:`/book/([\w-]+)`", r"[\1](\1.ipynb)", inspect.cleandoc(docstring or ""))
    lead, *sections = re.split(r"(?m)^(\w+)\n-{3,}\n", re.sub(r":\w+:`~?", "`", text))
    parts = [lead]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            parts.append(f"```text\n{body.strip()}\n```")
        else:
            entries = re.findall(r"(?m)^(\S.*)\n((?: .*\n?)*)", body)
            listed = [f"- `{term}`: {' '.join(meaning.split())}" for term, meaning in entries]
            parts += [f"*{title}*", "\n".join(listed)]
    return "\n\n".join(part.strip() for part in parts)
