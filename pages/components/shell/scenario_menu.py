"""The Scenario menu, which saves, opens and undoes settings. It is at the top of each page that plans."""

from functools import partial

import streamlit as st

from pages.components.browser.messages import LAST_CHANGE, forget, forget_all
from pages.components.browser.state import action, bound, pick
from pages.components.browser.text import callout, muted
from pages.components.widgets.downloads import file_button
from pages.components.widgets.uploader import uploader
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import day, tr, translated
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.owners import may_change
from ugs_core.workspace.store.scenarios import earlier_versions, saved_scenarios, scenario_choices


def scenario_menu(session: Session) -> None:
    label = tr("Scenario (unsaved)") if session.unsaved else tr("Scenario")
    with st.popover(label, key="scenario menu"):
        _contents(session)
    about = tr("Take back the last change of settings.")
    st.button(tr("Undo"), on_click=action(partial(_undo, session)), disabled=not session.history, help=about)


def _undo(session: Session) -> None:
    forget(st.session_state.get(LAST_CHANGE))  # what was said of that change is no longer true
    session.undo()


def _reset(session: Session) -> None:
    forget_all()
    session.reset()


def _contents(session: Session) -> None:
    saved, problems = saved_scenarios(session.user)
    own = may_change(session.owner, session.user)
    name = bound("scenario name", translated(session.scenario.name), lambda name: session.set({"name": name.strip()}))
    st.text_input(tr("Name"), max_chars=80, help=tr("Shown on maps and exports."), **name)
    if not own:
        muted(
            tr("It belongs to {owner}.", owner=session.owner) if session.owner else tr("It belongs to the whole team.")
        )
    with st.container(horizontal=True):
        saving = action(session.save, tr("Scenario saved."))
        st.button(
            tr("Save") if own else tr("Save a copy"),
            type="primary",
            on_click=saving,
            help=tr("The page's address is then a link to it."),
        )
        copying = action(session.duplicate, tr("You are now editing a saved copy."))
        st.button(tr("Duplicate"), on_click=copying, help=tr("Save a copy and go on in it."))
        st.button(
            tr("Reset"),
            on_click=action(partial(_reset, session)),
            help=tr("Back to the preset's own values. Undo takes it back."),
        )
        deleted = action(session.delete, tr("Scenario deleted. Undo brings its settings back."))
        st.button(
            tr("Delete"), on_click=deleted, disabled=not (session.saved and own), help=tr("Remove the saved scenario.")
        )
    pick(
        st.selectbox,
        tr("Open a saved scenario"),
        "open scenario",
        scenario_choices(saved, session.city_key),
        session.saved[0] if session.saved else None,
        session.open,
        tr("Undo brings back what you had open."),
        placeholder=tr("Choose") if saved else tr("None saved yet"),
    )
    if session.saved and own and (versions := earlier_versions(session.saved[0])):
        pick(
            st.selectbox,
            tr("Restore an earlier version"),
            "earlier version",
            {key: f"{day(when)}, {when:%H:%M:%S}" for key, when in versions.items()},
            None,
            session.restore,
            tr("The present one is kept among them."),
            placeholder=tr("Choose"),
        )
    for problem in problems:
        callout("warning", problem)
    file_button(
        tr("Download scenario"),
        session.scenario.to_toml,
        "scenario.toml",
        help=tr("A file that the commands read too."),
    )

    def upload(files: dict[str, bytes]) -> None:
        [content] = files.values()
        session.use(Scenario.from_toml(content), keep_file=False)

    about = tr("One that was downloaded here, or that came with an export.")
    uploader(tr("Upload a scenario"), "scenario file", upload, about, type="toml", max_upload_size=10)
