"""The Network GLM page's tab of the two models' terms, which the visitor can edit."""

import streamlit as st

from engine.downscale.glm.terms import CONSTANT, term_in_words
from engine.study.generators import glm
from ui.server.session import Session
from ui.views.glm.settings import store_options
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table

_OPTION_OF_MODEL = {"Occurrence": "occurrence", "Amounts": "amount"}
"""For each model's title, the option that lists its terms."""


def pick_model() -> str:
    """The title of the model to look at: that of whether it rains, or that of how much."""
    return str(pick("Model", list(_OPTION_OF_MODEL), "glm-model", str))


def show_terms(session: Session) -> None:
    """One model's terms with their coefficients, and the dependence between the gauges."""
    model = glm.model(session.measured)
    tables = model.tables()
    title = pick_model()
    is_automatic = getattr(session.settings.glm.options, _OPTION_OF_MODEL[title]) is None
    origin = "Terms are in the order of their forward selection." if is_automatic else "These are your own terms."
    st.caption(
        f"{origin} The gain in log-likelihood and the standard errors allow for the dependence between a day's gauges."
    )
    show_table(tables[title], f"glm {title.lower()}", hide=["term"] if is_automatic else ["term", "gain"])
    with st.expander("Edit the terms", icon=":material/edit:"):
        terms = [term for term in tables[title].frame["term"] if term != CONSTANT]
        covariates = [covariate for covariate in model.offered if covariate != CONSTANT]
        _terms_form(session, title, terms, covariates)
    st.subheader("Dependence between gauges", anchor=False)
    show_table(tables["Dependence"], "glm dependence")


def offer_automatic_terms(session: Session) -> None:
    """A way back from typed terms that cannot be fitted."""
    options = session.settings.glm.options
    if options.occurrence is not None or options.amount is not None:
        automatic = options.changed(occurrence=None, amount=None)
        st.button("Select the terms automatically", on_click=store_options, args=(session, automatic))


def _terms_form(session: Session, title: str, terms: list[str], covariates: list[str]) -> None:
    with st.form(f"terms-{session.key}-{title}-{terms}", border=False):
        offered = list(dict.fromkeys([*terms, *covariates]))
        chosen = st.multiselect("Terms", offered, default=terms, format_func=term_in_words, wrap=True)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            pair = st.multiselect(
                "Add the interaction of two", covariates, format_func=term_in_words, max_selections=2, width=520
            )
            refit = st.form_submit_button("Refit", type="primary")
            select_automatically = st.form_submit_button("Select automatically")
    if refit:
        if pair:
            chosen = [*chosen, "*".join(pair)]
        _store_terms(session, title, chosen)
    elif select_automatically:
        _store_terms(session, title, None)


def _store_terms(session: Session, title: str, terms: list[str] | None) -> None:
    store_options(session, session.settings.glm.options.changed(**{_OPTION_OF_MODEL[title]: terms}))
    st.rerun()
