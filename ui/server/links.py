"""The choices in the URL. A link names data; it never carries or unlocks a visitor's files.

The parameters are `study`, `gauge`, `scenario`, `model`, `future`, `baseline` and `method`. People keep links, so these
names must not change.
"""

from collections.abc import Collection

import streamlit as st

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.projections.scenarios import is_projected, is_what_if
from ui.server.hosting import prepared_studies
from ui.server.session import DEMO, MY_FILES, Session
from ui.widgets.messages import plain

_MY_FILES_IN_LINKS = "own"
_READ_KEY = "link-read"


def read(session: Session) -> None:
    """Set a tab's first choices from its link. What the link names and the data lack is said, not passed over."""
    if st.session_state.get(_READ_KEY):
        return
    st.session_state[_READ_KEY] = True
    parameters = _parameters_in_url()
    if not parameters:
        return
    try:
        _open_study(session, st.query_params.get("study"))
    except InputError as error:
        session.switch(DEMO)
        st.warning(plain(error))
        return
    for name, values in parameters.items():
        try:
            _apply(session, name, values)
        except InputError as error:
            st.warning(plain(f"The link's {name} is not used. {error}"))


def write(session: Session) -> None:
    """Put the choices that differ from the defaults into the URL."""
    parameters = _parameters_of(session)
    if parameters != _parameters_in_url():
        st.query_params.from_dict(parameters)


def _parameters_in_url() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _parameters_of(session: Session) -> dict[str, list[str]]:
    settings = session.settings
    parameters = {}
    if session.source == MY_FILES:
        parameters["study"] = [_MY_FILES_IN_LINKS]
    elif session.source != DEMO:
        parameters["study"] = [session.source]
    gauges = _linkable_gauges(session)
    if gauges and session.gauges != session.default_gauges:
        parameters["gauge"] = gauges
    if settings.scenarios:
        parameters["scenario"] = list(settings.scenarios)
    if settings.models:
        parameters["model"] = list(settings.models)
    if settings.future:
        parameters["future"] = [str(settings.future)]
    if settings.baseline:
        parameters["baseline"] = [str(settings.baseline)]
    if any(downscaling.method for downscaling in settings.downscale.values()):
        parameters["method"] = [session.main_method]
    return parameters


def _linkable_gauges(session: Session) -> list[str]:
    """The selected gauges, without the interpolated points, which whoever follows the link may not have."""
    return [gauge for gauge in session.gauges if gauge not in session.inputs.points]


def _open_study(session: Session, name: str | None) -> None:
    if name is None:
        session.switch(DEMO)
    elif name == _MY_FILES_IN_LINKS:
        if not session.workspace.entries:
            raise InputError("This link is to somebody's own files, which a link never carries. The demo is shown.")
        session.switch(MY_FILES)
    elif name in prepared_studies():
        session.switch(name)
    else:
        raise InputError(f"This server has no study '{name}'. The demo is shown.")


def _apply(session: Session, name: str, values: list[str]) -> None:
    """Take over one parameter. A reload repeats the present choices, and must then leave them as they are."""
    if name == "gauge":
        gauges = _known(values, session.inputs.records)
        if set(gauges) != set(_linkable_gauges(session)):
            session.choices.gauges = gauges or None
        _refuse_others(values, gauges)
    elif name == "scenario":
        scenarios = _known(values, [value for value in values if _is_scenario(session, value)])
        session.change(scenarios=scenarios)
        _refuse_others(values, scenarios)
    elif name == "model":
        models = _known(values, session.inputs.models)
        session.change(models=models)
        _refuse_others(values, models)
    elif name in ("future", "baseline"):
        session.change(**{name: Years.parse(values[0])})
    elif name == "method" and values[0] != session.main_method:
        session.choices.settings = session.settings.with_method(values[0])


def _is_scenario(session: Session, name: str) -> bool:
    """A link can name a built-in scenario, but it does not carry a what-if's figures."""
    if is_what_if(name):
        return name in session.settings.typed_changes or bool(session.inputs.scenarios_named(name))
    return is_projected(name) or bool(session.inputs.scenarios_named(name))


def _known(values: list[str], available: Collection[str]) -> list[str]:
    return [value for value in dict.fromkeys(values) if value in available]


def _refuse_others(values: list[str], known: list[str]) -> None:
    for value in values:
        if value not in known:
            raise InputError(f"These data have no '{value}'. Links never carry files.")
