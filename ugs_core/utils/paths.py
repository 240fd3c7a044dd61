"""Where the dashboard, the demo and the user's own files are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries inside the package what a checkout has at its top level.
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent
DEMO = ROOT / "data" / "demo"
ASSETS = _PACKAGE / "present" / "assets"


def data_folder() -> Path:
    """The folder of saved scenarios, saved cities and downloads."""
    return Path(os.environ.get("UGS_HOME") or platformdirs.user_data_dir("ugs-planner", False))


def saved_cases() -> Path:
    """Where the dashboard keeps the scenarios of its sweeps."""
    return data_folder() / "cases"
