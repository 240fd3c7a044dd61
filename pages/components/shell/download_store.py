"""Keeping a download on the server until a slow network has fetched it.

Streamlit drops a button's builder as soon as the page is redrawn, and a built file two redraws later. A progress bar
redraws four times a second, so a click or a fetch that is on its way would find nothing.
"""

import time
from functools import cache

from streamlit import runtime
from streamlit.runtime.media_file_manager import MediaFileManager

GRACE_SECONDS = 10
HOLDER = "recently used"  # stands for a session, to Streamlit


def keep_downloads_alive() -> None:
    _wait_before_dropping(runtime.get_instance().media_file_mgr)


@cache
def _wait_before_dropping(files: MediaFileManager) -> None:
    """Patch Streamlit's clean-up of unused files to spare any that were in use in the last `GRACE_SECONDS`."""
    sweep = files.remove_orphaned_files
    unused_since: dict[str, float] = {}

    def patient_sweep() -> None:
        nonlocal unused_since
        now = time.monotonic()
        with files._lock:
            by_session = files._files_by_session_and_coord
            by_session.pop(HOLDER, None)
            in_use = {key for own in by_session.values() for key in own.values()}
            unused = {*files._file_metadata, *files._deferred_callables} - in_use
            unused_since = {key: unused_since.get(key, now) for key in unused}
            by_session[HOLDER] = {key: key for key, since in unused_since.items() if now - since < GRACE_SECONDS}
        sweep()

    files.remove_orphaned_files = patient_sweep  # type: ignore[method-assign]
