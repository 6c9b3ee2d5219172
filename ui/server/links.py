"""The view in the URL. A link names data; it never carries or unlocks a visitor's files.

A parameter that is absent means the study's default, whatever the browser last chose. So the URL always holds every
choice that differs from it, and a reload finds them there. People keep links: the parameters' names must not change.
"""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.core.variables import VARIABLES
from engine.projections.scenarios import is_projected, is_what_if
from engine.study.inputs.choices import Choices
from engine.study.settings import StudySettings
from ui.server import link_settings
from ui.server.hosting import prepared_studies
from ui.server.link_picks import picks
from ui.server.session import DEMO, MY_FILES, Session
from ui.widgets.messages import plain

Parameters = dict[str, list[str]]

_MY_FILES_IN_LINKS = "own"
_NAME_LISTS = {"scenario": "scenarios", "model": "models"}
_PERIODS = ("future", "baseline")
_OF_THE_SIDEBAR = ("gauge", "open", *_NAME_LISTS, *_PERIODS, "method")
_PAGE_KEY = "link-page"
_SET_ASIDE_KEY = "link-set-aside"


def read(session: Session, page_name: str) -> None:
    """Begin a run. In a tab's first, set its choices from its link."""
    tab_picks = picks()
    if _PAGE_KEY not in st.session_state:
        _follow(session, _parameters_in_url())
    elif st.session_state[_PAGE_KEY] != page_name:
        tab_picks.waiting = {}
    st.session_state[_PAGE_KEY] = page_name
    tab_picks.drawn = {}


def write_early(session: Session) -> None:
    """Put the sidebar's choices into the URL before a page that may take long. Its picks stay as they are."""
    ours = {"study", *_OF_THE_SIDEBAR, *link_settings.linked_values(session.settings)}
    page_picks = {name: values for name, values in _parameters_in_url().items() if name not in ours}
    _write(parameters_of(session) | page_picks)


def finish(session: Session, place: DeltaGenerator) -> None:
    """End a run: put the whole view into the URL, and say in `place` what could not be used of the link."""
    tab_picks = picks()
    tab_picks.stop_waiting()
    show_complaints(place)
    tab_picks.complaints = []
    _write(parameters_of(session) | {name: [text] for name, text in tab_picks.drawn.items()})


def show_complaints(place: DeltaGenerator) -> None:
    """Say what could not be used of the link, so far."""
    if picks().complaints:
        place.warning("\n\n".join(map(plain, picks().complaints)), icon=":material/link_off:")


def has_set_aside(session: Session) -> bool:
    """Whether this tab's link replaced choices that the browser had made for the data in use."""
    key, _ = st.session_state.get(_SET_ASIDE_KEY, (None, None))
    return bool(key == session.key)


def restore(session: Session) -> None:
    """Go back to the choices that the link replaced."""
    _, earlier = st.session_state.pop(_SET_ASIDE_KEY)
    session.choices.settings = _with_linked_settings(session.settings, earlier.settings)
    session.choices.gauges = earlier.gauges
    session.choices.opened = earlier.opened
    session.resets += 1


# Writing


def _parameters_in_url() -> Parameters:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _write(parameters: Parameters) -> None:
    if parameters != _parameters_in_url():
        st.query_params.from_dict(parameters)


def _defaults(session: Session) -> Choices:
    """What the study held when it was opened. The demo's are the same for all, even if a saved study has set them."""
    choices = session.choices
    if choices.as_opened is None:
        choices.as_opened = Choices()
        if session.source != DEMO:
            choices.as_opened = Choices(settings=choices.settings, gauges=choices.gauges)
    return choices.as_opened


def parameters_of(session: Session) -> Parameters:
    """The choices that differ from the defaults. An empty value undoes a choice that the study holds."""
    settings = session.settings
    defaults = _defaults(session).settings
    parameters = {}
    if session.source != DEMO:
        parameters["study"] = [_MY_FILES_IN_LINKS if session.source == MY_FILES else session.source]
    parameters |= _gauge_parameters(session)
    for name, field in _NAME_LISTS.items():
        if getattr(settings, field) != getattr(defaults, field):
            parameters[name] = list(getattr(settings, field)) or [""]
    for name in _PERIODS:
        if getattr(settings, name) != getattr(defaults, name):
            parameters[name] = [str(getattr(settings, name) or "")]
    method = _common_method(settings)
    if method and method != _common_method(defaults):
        parameters["method"] = [method]
        defaults = defaults.with_method(method)
    return parameters | link_settings.parameters_of(settings, defaults)


def _gauge_parameters(session: Session) -> Parameters:
    parameters = {}
    gauges = session.gauges
    if gauges != _default_gauges(session):
        parameters["gauge"] = _linkable_gauges(session) or [""]
    opened = session.choices.opened
    if opened and opened in _linkable_gauges(session) and opened != gauges[0]:
        parameters["open"] = [opened]
    return parameters


def _default_gauges(session: Session) -> list[str]:
    return _known(_defaults(session).gauges or [], session.inputs.records) or session.default_gauges


def _linkable_gauges(session: Session) -> list[str]:
    """The selected gauges, without the interpolated points, which whoever follows the link may not have."""
    points = session.inputs.points
    return [gauge for gauge in session.gauges if gauge not in points]


def _common_method(settings: StudySettings) -> str | None:
    """The downscaling method, if all variables name the same."""
    methods = {settings.downscale_for(variable).method for variable in VARIABLES}
    return methods.pop() if len(methods) == 1 else None


# Reading


def _follow(session: Session, parameters: Parameters) -> None:
    """Make the choices those of the link. A reload repeats the present ones, and then leaves them as they are."""
    try:
        _open_study(session, parameters.pop("study", [None])[0])
    except InputError as error:
        picks().complaints.append(str(error))
        session.switch(DEMO)
        parameters = {}
    linked_settings = link_settings.linked_values(session.settings)
    for name in list(parameters):
        if name not in _OF_THE_SIDEBAR and name not in linked_settings:
            picks().waiting[name] = _one_value(name, parameters.pop(name))
    earlier_parameters = parameters_of(session)
    earlier_parameters.pop("study", None)
    if parameters == earlier_parameters:
        return
    earlier = replace(session.choices)
    _reset(session)
    _apply_all(session, parameters)
    if parameters.get("gauge") == earlier_parameters.get("gauge"):
        session.choices.gauges = earlier.gauges  # with any interpolated points
    present_parameters = parameters_of(session)
    if any(present_parameters.get(name) != values for name, values in earlier_parameters.items()):
        st.session_state[_SET_ASIDE_KEY] = (session.key, earlier)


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


def _reset(session: Session) -> None:
    """Set all that a link can carry to the defaults, without the scenarios and models whose files are gone."""
    defaults = _defaults(session)
    session.choices.settings = _with_linked_settings(session.settings, defaults.settings)
    session.change(
        scenarios=[name for name in session.settings.scenarios if _is_scenario(session, name)],
        models=_known(session.settings.models, session.inputs.models),
    )
    session.choices.gauges = defaults.gauges
    session.choices.opened = None


def _with_linked_settings(settings: StudySettings, other: StudySettings) -> StudySettings:
    """The settings, with all that a link can carry taken from `other`."""
    fields = [*_NAME_LISTS.values(), *_PERIODS, "downscale"]
    settings = settings.changed(**{field: getattr(other, field) for field in fields})
    return link_settings.with_values(settings, link_settings.linked_values(other))


def _apply_all(session: Session, parameters: Parameters) -> None:
    for name in _OF_THE_SIDEBAR:
        if name in parameters:
            try:
                _apply(session, name, parameters[name])
            except InputError as error:
                picks().complain(name, error)
    texts = {name: _one_value(name, values) for name, values in parameters.items() if name not in _OF_THE_SIDEBAR}
    _apply_settings(session, texts)


def _apply(session: Session, name: str, texts: list[str]) -> None:
    """Take over one of the sidebar's choices. Of a list, the names that these data have are used."""
    values = [text for text in texts if text]
    if name == "gauge":
        gauges = _known(values, session.inputs.records)
        if gauges or not values:
            session.choices.select(gauges)
        _refuse_others(values, gauges)
    elif name in _NAME_LISTS:
        scenarios = [value for value in values if _is_scenario(session, value)]
        names = _known(values, scenarios if name == "scenario" else session.inputs.models)
        if names or not values:
            session.change(**{_NAME_LISTS[name]: names})
        _refuse_others(values, names)
    elif name in _PERIODS:
        session.change(**{name: Years.parse(_one_value(name, values)) if values else None})
    elif name == "open":
        gauge = _one_value(name, texts)
        if gauge not in session.gauges:
            raise InputError(f"'{gauge}' is not among the selected gauges.")
        session.choices.opened = gauge
    else:
        session.choices.settings = session.settings.with_method(_one_value(name, texts))


def _apply_settings(session: Session, texts: dict[str, str]) -> None:
    """All together, since one may depend on another. If that is refused, one by one, to tell which cannot be used."""
    values = {name: link_settings.parse_value(text) for name, text in texts.items()}
    try:
        session.choices.settings = link_settings.with_values(session.settings, values)
    except InputError:
        for name, value in values.items():
            try:
                session.choices.settings = link_settings.with_values(session.settings, {name: value})
            except InputError as error:
                picks().complain(name, error)


def _one_value(name: str, values: list[str]) -> str:
    if len(set(values)) > 1:
        picks().complaints.append(f"The link gives its {name} more than once. The first, '{values[0]}', is used.")
    return values[0]


def _is_scenario(session: Session, name: str) -> bool:
    """A link can name a built-in scenario, but it does not carry a what-if's figures."""
    if is_what_if(name):
        return name in session.settings.typed_changes or bool(session.inputs.scenarios_named(name))
    return is_projected(name) or bool(session.inputs.scenarios_named(name))


def _known(values: Collection[str], available: Collection[str]) -> list[str]:
    return [value for value in dict.fromkeys(values) if value in available]


def _refuse_others(values: list[str], known: list[str]) -> None:
    for value in values:
        if value not in known:
            raise InputError(f"These data have no '{value}'. Links never carry files.")
