"""A document's maps, drawn while its text is worked out."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Self

from ugs_core.present.exports.drawing import draw_maps
from ugs_core.present.maps.layers import Sheet
from ugs_core.present.maps.picture import Picture
from ugs_core.present.maps.sheet import sheet_of
from ugs_core.present.report.parts import Part
from ugs_core.present.words import printable
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.language import tr, with_current_locale

WIDTH_INCHES = 7.2


class Atlas:
    """One worker draws the maps as they are added. All the workers draw those that are left at the end."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime.change(dask_address=None)  # maps are drawn on this computer
        self._sheets: list[Sheet] = []
        self._started: dict[int, Future[bytes]] = {}
        self._sender = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._sender.shutdown(wait=False, cancel_futures=True)

    def add(self, picture: Picture, about: str, height: float = 4.3, focus: int | None = None) -> Part:
        self._runtime.check_stop()
        number = len(self._sheets)
        self._sheets.append(sheet_of(picture, focus, (WIDTH_INCHES, height)))
        if self._runtime.workers != 0:
            self._started[number] = self._sender.submit(with_current_locale(self._draw), self._sheets[number])
        return {"kind": "map", "number": number, "about": printable(about)}

    def _draw(self, sheet: Sheet) -> bytes:
        [(_, [image])] = self._runtime.run_all([partial(draw_maps, [sheet])])
        return image

    def images(self, start: float) -> list[bytes]:
        """All the maps, as PNG. The progress of that runs from `start` to the end."""
        runtime = self._runtime.during(start, 1)
        under_way = {number: future for number, future in self._started.items() if not future.cancel()}
        left = [number for number in range(len(self._sheets)) if number not in under_way]
        drawn = {}
        for task, [image] in runtime.run_all([partial(draw_maps, [self._sheets[number]]) for number in left]):
            drawn[left[task]] = image
            runtime.report(len(drawn) / len(left), tr("Drawing the maps"))
        drawn |= {number: future.result() for number, future in under_way.items()}
        return [drawn[number] for number in sorted(drawn)]
