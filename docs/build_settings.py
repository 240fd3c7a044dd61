"""Write docs/settings.md from the scenario's own declarations."""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin

from ugs_core.settings.descriptions import sections
from ugs_core.settings.presets import PRESETS
from ugs_core.settings.scenario import Scenario

INTRODUCTION = """\
# Settings

<!-- Written by docs/build_settings.py from ugs_core/settings. -->

Each key works in a scenario file, in `--set KEY=VALUE` and as an argument of `Scenario`. In `--set`, a dot reaches into
a table (`--set new.theta=1,2,4`, `--set boroughs.Anjou.baseline=9500000`), and a list such as `require` gets every
value that it is set to. The defaults are the preset `paper`; the column Practical shows where that preset
differs. A scenario file needs only the keys it changes, and may start from `preset = "practical"`:

```toml
format_version = 2
name = "Play first"
delta = 0.2

[existing]
theta_children = [0, 1, 2]

[boroughs.Anjou]
rho = 1.1
```
"""


def _practical(key: str) -> str:
    value = PRESETS["practical"].get(key)
    if isinstance(value, dict | tuple):
        return "[its own](projects.md)"
    return "" if value is None else f"`{json.dumps(value)}`"


def page() -> str:
    defaults, lines = Scenario().model_dump(mode="json", exclude_none=True), [INTRODUCTION]
    for section, settings in sections().items():
        lines.append(f"## {section}\n\n| Key | Default | Practical | Values | Meaning |\n|---|---|---|---|---|")
        for setting in settings:
            kind = get_args(setting.type)[0] if get_origin(setting.type) is tuple else setting.type
            choices = ", ".join(f"`{name}`" for name in get_args(kind)) if get_origin(kind) is Literal else ""
            span = " to ".join(f"{limit:,.15g}" for limit in setting.range) + f" ({setting.unit})" * bool(setting.unit)
            default = json.dumps(defaults[setting.key]) if setting.key in defaults else "none"
            cells = (f"`{setting.key}`", f"`{default}`", _practical(setting.key), choices or span)
            lines.append(f"| {' | '.join(cells)} | {setting.title}. {setting.help} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("settings.md").write_text(page(), "utf-8")
