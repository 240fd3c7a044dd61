"""The five families of sliders, and the scenario they belong to."""

import math
from functools import partial

import streamlit as st

from pages.components.controls import control, decimals, slider
from pages.components.state import action, bound, pick, tell
from pages.components.text import callout, muted
from pages.components.uploader import uploader
from ugs_core.present.tables.assumptions import APPEAL_ADDED
from ugs_core.present.words import escape
from ugs_core.settings.fields import AGE_NAMES, AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.designs import Designs
from ugs_core.utils.currency import with_symbol
from ugs_core.utils.errors import with_and
from ugs_core.utils.language import Phrase, day, tr, translated
from ugs_core.workspace.owners import may_change
from ugs_core.workspace.scenarios import earlier_versions, saved_scenarios
from ugs_core.workspace.session import Session

THETA_HELP = Phrase(
    "The appeal this design adds: 0 is a plain park, 1 is twice as appealing. Higher designs cost more."
)
PRESETS = {
    "capital": (Phrase("Capital plan"), Phrase("One contract and one year for each park.")),
    "practical": (Phrase("Practical"), Phrase("Single projects, with no fees or set-up.")),
    "paper": (Phrase("Paper"), Phrase("The published model: numbered designs.")),
}


def _preset_switch(session: Session) -> None:
    def switch(name: str) -> None:
        if session.switch_preset(name):
            tell(
                tr("Some of your decisions have no meaning under this preset, and were dropped. Undo brings them back.")
            )

    preset = session.scenario.based_on
    lines = [tr("**{name}**: {about}", name=PRESETS[name][0], about=PRESETS[name][1]) for name in session.presets]
    about = "\n\n".join([*lines, tr("Switching resets the settings on which they differ.")])
    presets = {name: PRESETS[name][0] for name in session.presets}
    pick(st.segmented_control, tr("Model"), "preset", presets, preset, switch, about, width="stretch")
    muted(str(PRESETS[preset][1]))


def sidebar(session: Session) -> None:
    with st.sidebar:
        _preset_switch(session)
        left, right = st.columns([5, 2])
        with left.popover(
            tr("Scenario (unsaved)") if session.unsaved else tr("Scenario"),
            icon=":material/folder_open:",
            width="stretch",
            key="scenario menu",
        ):
            _scenario_menu(session)
        right.button(
            tr("Undo"),
            on_click=session.undo,
            disabled=not session.history,
            width="stretch",
            help=tr("Take back the last change of settings."),
        )
        slider(session, "delta", 0.0, 100.0, 1.0, format=tr("%.0f%%"))
        _budget_slider(session)
        _family(tr("Dislike of walking (β)"))
        for column, age in zip(st.columns(3), AGES, strict=True):
            with column:
                slider(session, f"beta_{age}", 0.0, 3.0, 0.05, str(AGE_NAMES[age]))
        for kind in ("existing", "new"):
            _family(APPEAL_ADDED[kind])
            if session.scenario.catalogue:
                slider(session, f"{kind}_theta_scale", 0.0, 3.0, 0.05, tr("Times what is assumed for each project"))
            else:
                _theta_sliders(session, kind, getattr(session.scenario, kind))
        _family("")
        slider(session, "no_choice_scale", 0.1, 3.0, 0.05)
        st.page_link("pages/settings.py", label=tr("All other settings"), icon=":material/tune:")


def _budget_slider(session: Session) -> None:
    """Its steps follow the prices, as a budget in pesos is thousands of times one in dollars."""
    if session.scenario.total_budget is not None:  # it then stands in the slider's place
        control(session, "total_budget")
        return
    step = 10.0 ** math.floor(math.log10(3 * session.scenario.price_factor))
    high = step * math.ceil(150 * session.scenario.price_factor / step)
    decimal_places = max(-round(math.log10(step)), 0)
    slider(session, "per_capita", 0.0, high, step, format=with_symbol(f"%.{decimal_places}f", session.currency))


def _family(title: str) -> None:
    st.html(f'<p class="ugs-family">{escape(title)}</p>')


def _theta_sliders(session: Session, kind: str, designs: Designs) -> None:
    def store(design: int, value: float) -> None:
        theta = list(getattr(session.scenario, kind).theta)
        theta[design] = value
        session.set({f"{kind}.theta": theta})

    for start in range(0, len(designs.theta), 3):
        for design, column in zip(range(start, len(designs.theta)), st.columns(3), strict=False):
            value = designs.theta[design]
            state = bound(f"slider {kind} theta {design + 1}", value, partial(store, design))
            column.slider(
                tr("Design {design}", design=design + 1),
                0.0,
                max(5.0, value),
                step=0.05,
                format=decimals(),
                help=str(THETA_HELP),
                **state,
            )
    if own := [age for age in AGES if getattr(designs, f"theta_{age}")]:
        muted(
            tr(
                "Not for {list}, who have their own values in Settings.",
                list=with_and(str(AGE_NAMES[age]).lower() for age in own),
            )
        )


def _scenario_menu(session: Session) -> None:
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
        st.button(tr("Reset"), on_click=session.reset, help=tr("Back to the preset's own values. Undo takes it back."))
        deleted = action(session.delete, tr("Scenario deleted. Undo brings its settings back."))
        st.button(
            tr("Delete"), on_click=deleted, disabled=not (session.saved and own), help=tr("Remove the saved scenario.")
        )
    pick(
        st.selectbox,
        tr("Open a saved scenario"),
        "open scenario",
        {key: scenario.name for key, scenario in saved.items()},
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
    st.download_button(
        tr("Download scenario"),
        session.scenario.to_toml,
        "scenario.toml",
        on_click="ignore",
        help=tr("A file that the commands read too."),
    )

    def upload(files: dict[str, bytes]) -> None:
        [content] = files.values()
        session.use(Scenario.from_toml(content), keep_file=False)

    about = tr("One that was downloaded here, or that came with an export.")
    uploader(tr("Upload a scenario"), "scenario file", upload, about, type="toml", max_upload_size=10)
