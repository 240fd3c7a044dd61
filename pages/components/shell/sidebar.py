"""The sidebar, which sets the place, the money and the years, and has the five families of sliders and the preset."""

import math
from contextlib import suppress
from functools import partial

import streamlit as st

from pages.components.browser.state import bound, optional_number, pick
from pages.components.browser.text import muted
from pages.components.widgets.controls import decimals, slider
from ugs_core.present import slider_effects
from ugs_core.present.tables.assumptions import APPEAL_ADDED
from ugs_core.present.words import escape
from ugs_core.settings.descriptions import describe
from ugs_core.settings.fields import AGE_NAMES, AGES
from ugs_core.settings.topics.designs import Designs
from ugs_core.utils.currency import with_symbol
from ugs_core.utils.errors import InputError, with_and
from ugs_core.utils.language import Phrase, tr
from ugs_core.workspace.editing.remit import Place, Remit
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
    preset = session.scenario.based_on
    lines = [tr("**{name}**: {about}", name=PRESETS[name][0], about=PRESETS[name][1]) for name in session.presets]
    about = "\n\n".join([*lines, tr("Switching resets the settings on which they differ.")])
    presets = {name: PRESETS[name][0] for name in session.presets}
    pick(st.segmented_control, tr("Model"), "preset", presets, preset, session.switch_preset, about, width="stretch")


def sidebar(session: Session, *, one_split: bool = False) -> None:
    """Draw the sidebar. `one_split` means that the page shows only the chosen budget split, and not several."""
    remit = None
    with suppress(InputError):  # the page says why it has no city
        remit = session.remit
    with st.sidebar:
        with st.container():
            if remit:
                _where_and_how_much(session, remit)
        _delta_slider(session, remit, one_split)
        _budget_slider(session, remit)
        _about_people(session)
        _preset_switch(session)
        st.page_link("pages/settings.py", label=tr("All other settings"), icon=":material/tune:")


def _where_and_how_much(session: Session, remit: Remit) -> None:
    def move(place: Place) -> None:
        session.use(session.remit.at(place))  # not `remit`: a callback may follow another in one run

    about = tr("The whole city, or one borough by itself. Choose several under Settings.")
    pick(st.selectbox, tr("Where"), "where", remit.places, remit.place, move, about)
    money, years = st.columns([3, 2])
    with money:
        optional_number(
            tr("Money in total"),
            "total money",
            remit.total,
            lambda total: session.use(session.remit.with_total(total)),
            tr("For that place and all the years, such as 4M. Clear it to go by the budget per resident."),
            remit.total_otherwise,
        )
    least, most = map(int, describe("years").range)
    state = bound("years planned", session.scenario.years, lambda count: session.set({"years": count}))
    years.number_input(tr("Years"), least, most, **state)


def _delta_slider(session: Session, remit: Remit | None, one_split: bool) -> None:
    slider(session, "delta", 0.0, 100.0, 1.0, format=tr("%.0f%%"))
    splits = session.scenario.allocations
    chosen = session.choices.get("allocation")
    on_view = [chosen if chosen in splits else splits[0]] if one_split else splits
    _effect(slider_effects.of_delta(on_view, has_one_budget=remit is not None and remit.has_one_budget))


def _budget_slider(session: Session, remit: Remit | None) -> None:
    """Draw the slider for the budget per resident.

    Its steps scale with the prices, because a budget in pesos is thousands of times one in dollars.
    """
    scenario = session.scenario
    setting = describe("per_capita")
    step = 10.0 ** math.floor(math.log10(3 * scenario.price_factor))
    high = step * math.ceil(150 * scenario.price_factor / step)
    decimal_places = max(-round(math.log10(step)), 0)
    value = scenario.per_capita
    if remit and scenario.stated_total is not None:
        value = round(remit.per_resident, decimal_places)
    if round(value, decimal_places) != value:  # a scaled or typed amount can lie between two steps
        decimal_places = max(decimal_places + 1, 2)

    def store(amount: float) -> None:
        session.use(session.remit.with_per_resident(amount))

    format = with_symbol(f"%.{decimal_places}f", session.currency if remit else "")
    state = bound("slider per_capita", float(value), store)
    st.slider(setting.title, 0.0, max(high, value), step=step, format=format, help=setting.help, **state)
    _effect(slider_effects.of_budget(scenario))


def _about_people(session: Session) -> None:
    """Draw the sliders for the assumptions about people: β, θ and the appeal of staying home."""
    scenario = session.scenario
    _family(tr("Dislike of walking (β)"))
    for column, age in zip(st.columns(3), AGES, strict=True):
        with column:
            slider(session, f"beta_{age}", 0.0, 3.0, 0.05, str(AGE_NAMES[age]))
    _effect(slider_effects.of_beta(scenario))

    if scenario.catalogue:
        _family(tr("Appeal that works add (θ)"))
        labels = {"existing": tr("Existing parks"), "new": tr("New parks")}
        for column, (kind, label) in zip(st.columns(2), labels.items(), strict=True):
            with column:
                slider(session, f"{kind}_theta_scale", 0.0, 3.0, 0.05, label)
    else:
        for kind in ("existing", "new"):
            _family(APPEAL_ADDED[kind])
            _theta_sliders(session, kind, getattr(scenario, kind))
    _effect(slider_effects.of_theta(scenario))

    slider(session, "no_choice_scale", 0.1, 3.0, 0.05)
    _effect(slider_effects.of_staying_home())


def _family(title: str) -> None:
    st.html(f'<p class="ugs-family">{escape(title)}</p>')


def _effect(effect: slider_effects.Effect) -> None:
    style = "ugs-effect surprising" if effect.is_surprising else "ugs-effect"
    st.html(f'<p class="{style}">{escape(effect.text)}</p>')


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
