"""Write docs/reference.md from the docstrings of the public interface."""

import inspect
from pathlib import Path
from typing import Any

import griffe

import ugs_core

BEFORE_EACH_EXAMPLE = """\
city = load_city()
scenario = Scenario(only_boroughs=["Outremont"])
result = plan(city, scenario)
"""
INTRODUCTION = f"""\
# Python reference

<!-- Written by docs/build_reference.py from the docstrings. -->

Every name is imported from `ugs_core`. [Python](python.md) has a worked study, and says where each table's columns are
described. The examples run as tests, each after these lines:

```python
{BEFORE_EACH_EXAMPLE}```
"""
METHODS = {"Scenario": ("preset", "load", "from_toml", "change", "to_toml"), "Programme": ("after",), "Fit": ("apply",)}


def _signature(name: str, function: Any) -> str:
    """Without its types, which the table of arguments gives in words."""
    parts: list[str] = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self":
            continue
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        text = f"**{parameter.name}" if parameter.kind == parameter.VAR_KEYWORD else parameter.name
        if callable(parameter.default) and parameter.default is not parameter.empty:
            text += "=…"
        elif parameter.default is not parameter.empty:
            text += f"={parameter.default!r}"
        parts.append(text)
    return f"`{name}({', '.join(parts)})`"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _section(section: griffe.DocstringSection) -> str:
    match section.kind.value:
        case "parameters" | "attributes" as kind:
            heading = "Argument" if kind == "parameters" else "Attribute"
            rows = [f"| `{entry.name}` | {_one_line(entry.description)} |" for entry in section.value]
            return "\n".join([f"| {heading} | Meaning |", "|---|---|", *rows])
        case "returns":
            return "Returns: " + _one_line(section.value[0].description)
        case "raises":
            return "\n".join(
                f"- Raises `{error.annotation}`: {_one_line(error.description)}" for error in section.value
            )
        case "examples":
            return "\n".join(f"```pycon\n{text}\n```" for _, text in section.value)
    return str(section.value)


def _described(value: Any) -> list[str]:
    docstring = griffe.Docstring(value.__doc__)
    sections = griffe.parse_google(docstring, returns_multiple_items=False, returns_named_value=False, warnings=False)
    return [_section(section) for section in sections]


def page() -> str:
    public = {name: getattr(ugs_core, name) for name in ugs_core.__all__}
    parts = [INTRODUCTION.rstrip(), "## Functions"]
    for name, value in public.items():
        if inspect.isfunction(value):
            parts += [f"### {name}", _signature(name, value), *_described(value)]
    parts.append("## Classes")
    for name, value in public.items():
        if inspect.isclass(value):
            parts += [f"### {name}", *_described(value)]
            for method in METHODS.get(name, ()):
                function = getattr(value, method)
                parts += [f"#### {name}.{method}", _signature(method, function), *_described(function)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page(), "utf-8")
