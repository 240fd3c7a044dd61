"""A browser's drafts: one for a new city, and one for each city that is being edited."""

from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.store.cities import city_folders

SEPARATOR = "."


class Drafts:
    """The form shows one draft. The others wait, so that an edit of one city never takes the files of another."""

    def __init__(self, user: str, keys: str | None) -> None:
        """Go on with the drafts that an address names."""
        self._user = user
        self.open, *self._waiting = (Draft(user, key) for key in (keys or "").split(SEPARATOR))

    @property
    def keys(self) -> str:
        """The part of an address that names the drafts, the open one first. It is empty if none has been started."""
        waiting = [draft.key for draft in self._waiting if draft.started]
        return SEPARATOR.join([self.open.key, *waiting]) if waiting or self.open.started else ""

    def turn_to(self, city: str | None) -> None:
        """Open the draft that edits this city, or with None that of a new city. It is empty if there was none."""
        drafts = [draft for draft in (self.open, *self._waiting) if draft.started]
        self.open = next((draft for draft in drafts if _city_of(draft) == city), None) or Draft(self._user)
        self._waiting = [draft for draft in drafts if draft is not self.open]

    def leave_all_but(self, city: str) -> None:
        """Set the open draft aside if it edits any other city."""
        if _city_of(self.open) not in (None, city):
            self.turn_to(None)

    def start_over(self, draft: Draft | None = None) -> None:
        """Discard the open draft, and put another or an empty one in its place."""
        self.open.discard()
        self.open = draft or Draft(self._user)


def _city_of(draft: Draft) -> str | None:
    """Return the key of the city that a draft edits. The draft of a city that is gone is that of a new one."""
    return draft.origin.city if draft.origin.city in city_folders() else None
