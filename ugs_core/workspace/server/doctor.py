"""Checks of an installation, as a report that can be pasted into a bug report."""

import os
import platform
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path

import ugs_core
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr, with_current_locale
from ugs_core.utils.paths import ROOT, data_folder

SETTINGS = ("UGS_MIRROR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA")
LIBRARIES = ("streamlit", "osmium", "pyogrio", "sklearn", "typst", "xlsxwriter")
ROOM_FOR_A_CITY_GB = 3


@dataclass(frozen=True)
class Check:
    what: str
    passed: bool
    found: str

    def __str__(self) -> str:
        verdict = tr("ok") if self.passed else tr("FAILED")
        return without_secrets(f"{verdict:7}{self.what}: {self.found}")


def about_this_computer() -> list[str]:
    from urllib.request import getproxies

    import psutil

    memory = psutil.virtual_memory().total / 2**30
    lines = [
        f"UGS Planner {ugs_core.__version__}, Python {platform.python_version()}, {platform.platform()}",
        tr("{cores} cores, {memory:.0f} GB of memory", cores=os.cpu_count(), memory=memory),
        *(f"{name}={os.environ[name]}" for name in SETTINGS if os.environ.get(name)),
        *(f"{scheme}_proxy={proxy}" for scheme, proxy in getproxies().items() if scheme in ("https", "all")),
    ]
    return list(map(without_secrets, lines))


def without_secrets(line: str) -> str:
    """Return the line with any password in a URL masked, and with the user's home folder shortened to "~"."""
    line = re.sub(r"(?<=[=/])[^\s=/]+:\S*@", "***@", line)
    return line.replace(str(Path.home()), "~") if len(Path.home().parts) > 1 else line


def check_installation() -> Iterator[Check]:
    """Run the checks that use no network. Each imports what it needs, so a broken library fails only its own check."""
    yield _run(tr("Packages"), _packages)
    yield _run(tr("Data folder"), _data_folder)
    yield _run(tr("Dashboard"), _dashboard)
    yield _run(tr("GeoTIFF and projections"), _geotiff)
    yield _run(tr("A plan of the demo"), _plan)


def check_addresses() -> Iterator[Check]:
    """Check each download address and any sign-in provider. They run at once, so a dead network takes seconds."""
    from ugs_core.sources.probes import probes
    from ugs_core.workspace.server.provider import check_provider
    from ugs_core.workspace.server.team import read_team, team_file

    wanted = probes()
    if team_file().exists():
        wanted[tr("Sign-in provider")] = lambda: check_provider(read_team().provider)
    with ThreadPoolExecutor(len(wanted)) as threads:
        yield from threads.map(with_current_locale(_run), wanted, wanted.values())


def _run(what: str, check: Callable[[], str]) -> Check:
    try:
        return Check(what, True, check())
    except InputError as error:
        return Check(what, False, str(error))
    except Exception as error:  # whatever it is, the report is the place for it
        return Check(what, False, f"{type(error).__name__}: {error}")


def _packages() -> str:
    required = [line for line in metadata.requires("ugs-planner") or () if "extra ==" not in line]
    names = [re.split(r"[^\w.-]", line)[0] for line in required]
    return ", ".join(f"{name} {metadata.version(name)}" for name in names)


def _data_folder() -> str:
    probe = data_folder() / f".doctor-{os.getpid()}"
    write_atomically(probe, b"")
    probe.unlink()
    free = shutil.disk_usage(data_folder()).free / 1e9
    found = tr("{folder}, {free:,.1f} GB free", folder=data_folder(), free=free)
    if free < ROOM_FOR_A_CITY_GB:
        found += ". " + tr("A large city's downloads may not fit. UGS_HOME moves the folder.")
    return found


def _dashboard() -> str:
    (ROOT / "app.py").stat()
    for name in LIBRARIES:
        import_module(name)
    return tr("its files are there, and its libraries load")


def _geotiff() -> str:
    import numpy as np

    from ugs_core.files.options import FileConfig
    from ugs_core.files.rasters.geotiff import read_raster, write_raster
    from ugs_core.utils.findings import Findings

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "grid.tif"
        write_raster(path, np.ones((2, 2)), "ESRI:54009", (0, 200), 100)
        cells = read_raster(path, FileConfig(bounds=(-1, -1, 1, 1)), set(), Findings(""))
    if cells["population"].sum() != 4:
        raise InputError(tr("A grid was not read back as it was written. Install UGS Planner again."))
    return tr("a grid was written and read back")


def _plan() -> str:
    from ugs_core.city.load import load_city
    from ugs_core.model.solution import Status
    from ugs_core.planning.pipeline import plan
    from ugs_core.runtime.runtime import process_runtime
    from ugs_core.settings.scenario import Scenario

    scenario = Scenario(only_boroughs=["Outremont"], allocations=["baseline"])
    status = plan(load_city(), scenario, process_runtime(workers=1)).summary["status"].iloc[0]
    if status != Status.OPTIMAL:
        raise InputError(tr("The solver ended with the status {status}.", status=status))
    return tr("one borough was planned and proven")
