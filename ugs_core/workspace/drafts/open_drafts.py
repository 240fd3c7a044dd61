"""A browser's drafts: one for a new city, and one for each city that is being edited."""

from ugs_core.workspace.drafts.draft import Draft
from ugs_core.workspace.store.cities import city_folders

SEPARATOR = "."


class Drafts:
    """A browser's drafts, of which the form shows one.

    The others wait, so that an edit of one city never takes the files of another.
    """

    def __init__(self, user: str, keys: str | None) -> None:
        """Reopen the drafts whose `keys` are in the page's URL."""
        self._user = user
        self.open, *self._waiting = (Draft(user, key) for key in (keys or "").split(SEPARATOR))

    @property
    def keys(self) -> str:
        """Return the drafts' keys for the page's URL, the open draft's first, or "" if no draft has been started."""
        waiting = [draft.key for draft in self._waiting if draft.started]
        return SEPARATOR.join([self.open.key, *waiting]) if waiting or self.open.started else ""

    def turn_to(self, city: str | None) -> None:
        """Open the draft that edits this city, or the draft of a new city if None. Start an empty one if needed."""
        drafts = [draft for draft in (self.open, *self._waiting) if draft.started]
        self.open = next((draft for draft in drafts if _city_of(draft) == city), None) or Draft(self._user)
        self._waiting = [draft for draft in drafts if draft is not self.open]

    def leave_all_but(self, city: str) -> None:
        """Set the open draft aside if it edits any other city."""
        if _city_of(self.open) not in (None, city):
            self.turn_to(None)

    def start_over(self, draft: Draft | None = None) -> None:
        """Discard the open draft, and put the given draft or an empty one in its place."""
        self.open.discard()
        self.open = draft or Draft(self._user)


def _city_of(draft: Draft) -> str | None:
    """Return the key of the city that a draft edits, or None if the city is new or no longer exists."""
    return draft.origin.city if draft.origin.city in city_folders() else None
