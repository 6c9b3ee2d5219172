"""Controls for a study's settings.

Each control takes the stored value and can show any valid one. It returns that very value until the visitor enters
another, so merely opening a page changes nothing. Its key holds the session's, so it starts afresh in another study.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

import streamlit as st
from pydantic.fields import FieldInfo

from engine.core.errors import InputError
from engine.core.settings import Settings
from engine.core.time.years import Years
from ui.server.session import current
from ui.widgets.messages import plain, refusals
from ui.widgets.words import in_words

S = TypeVar("S", bound=Settings)
T = TypeVar("T")

_AUTOMATIC = "Automatic"


def edit(settings: S, key: str, only: Sequence[str] = (), columns: int = 4, variable: str = "") -> S:
    """Draw a control for each field of some settings, and return them with what the visitor has changed.

    A field's title is the control's label, and its description the help. A value that is refused is reported, and
    leaves the settings as they were.

    Parameters
    ----------
    key
        Tells these controls from all others.
    only
        The fields to show. By default, `editable_fields`.
    columns
        How many controls stand in a row.
    variable
        Leaves out the fields that are for other variables.
    """
    fields = type(settings).model_fields
    names = only or editable_fields(type(settings), variable)
    changes = {}
    for position, name in enumerate(names):
        if position % columns == 0:
            row = st.columns(columns, vertical_alignment="bottom")
        stored = getattr(settings, name)
        with row[position % columns]:
            entered = _control(fields[name], stored, _widget_key(f"{key}-{name}"))
        if entered != stored:
            changes[name] = entered
    if changes:
        with refusals():
            return settings.changed(**changes)
    return settings


def editable_fields(settings_type: type[Settings], variable: str = "") -> list[str]:
    """The fields that have a title, without those that list the variables they are for and not this one."""
    names = []
    for name, field in settings_type.model_fields.items():
        variables = _hint(field, "variables")
        if field.title and (not variables or variable in variables):
            names.append(name)
    return names


def pick_setting(label: str, options: Sequence[T], stored: T, key: str, shown: Callable[[T], str] = in_words) -> T:
    """One of a few options, as buttons. `stored` must be among them. A lone option needs no control."""
    if len(options) == 1:
        return stored
    return st.segmented_control(
        label,
        options,
        default=stored,
        required=True,
        format_func=lambda option: plain(shown(option)),
        key=_widget_key(f"{key}-{list(options)}"),
    )


def pick_years(
    label: str, stored: Years | None, *, offered: Sequence[Years] = (), default: str, help_text: str, key: str
) -> Years | None:
    """A span of years from a list, or one that is typed in. None stands for the entry that `default` names."""
    stored_text = str(stored) if stored else default
    options = list(dict.fromkeys([default, *map(str, offered), stored_text]))
    text = st.selectbox(
        label,
        options,
        index=options.index(stored_text),
        help=help_text,
        accept_new_options=True,
        key=_widget_key(f"{key}-{default}"),
    )
    if text == stored_text:
        return stored
    if text == default:
        return None
    with refusals():
        return Years.parse(str(text))
    return stored


def pick_numbers(label: str, offered: Sequence[float], stored: Sequence[float], key: str) -> Sequence[float]:
    """Numbers from a list, or typed in. Choosing none keeps the last ones."""
    number_by_text = {all_digits(number): number for number in sorted({*offered, *stored})}
    texts = st.multiselect(
        label,
        list(number_by_text),
        default=[all_digits(number) for number in stored],
        accept_new_options=True,
        help="You can type others.",
        key=_widget_key(key),
    )
    numbers = []
    for text in texts:
        try:
            numbers.append(float(text))
        except ValueError:
            raise InputError(f"{label}: {text!r} is not a number.") from None
    return sorted(numbers) or stored


def all_digits(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def _widget_key(key: str) -> str:
    return f"{current().key}-{key}"


def _hint(field: FieldInfo, name: str) -> Any:
    """A field may list its `choices` and the `variables` that it applies to, and say what `empty` means."""
    if isinstance(field.json_schema_extra, dict):
        return field.json_schema_extra.get(name)
    return None


def _types_of(field: FieldInfo) -> tuple[Any, ...]:
    """The field's type and, if that is a union such as `int | None`, its members."""
    return (field.annotation, *get_args(field.annotation))


def _choices_of(field: FieldInfo) -> list[Any]:
    listed = _hint(field, "choices")
    if listed:
        return list(listed)
    for field_type in _types_of(field):
        if get_origin(field_type) is Literal:
            return list(get_args(field_type))
    return []


def _control(field: FieldInfo, stored: Any, key: str) -> Any:
    if _choices_of(field):
        return _choice_control(field, stored, key)
    if field.annotation is bool:
        return st.toggle(str(field.title), stored, key=key, help=field.description)
    if int in _types_of(field):
        return _number_control(field, int, stored, key)
    if float in _types_of(field):
        return _number_control(field, float, stored, key)
    return _text_control(field, stored, key)


def _choice_control(field: FieldInfo, stored: Any, key: str) -> Any:
    choices = _choices_of(field)
    if field.default is None:
        choices.insert(0, _AUTOMATIC)
    stored_choice = _AUTOMATIC if stored is None else stored
    if stored_choice not in choices:  # a study that was written by hand may name any
        choices.append(stored_choice)
    chosen = st.selectbox(
        str(field.title),
        choices,
        index=choices.index(stored_choice),
        format_func=in_words,
        key=key,
        help=field.description,
    )
    return None if chosen == _AUTOMATIC else chosen


def _number_control(field: FieldInfo, number_type: type, stored: Any, key: str) -> Any:
    lowest: Any = None
    highest: Any = None
    for rule in field.metadata:
        if hasattr(rule, "ge"):
            lowest = number_type(rule.ge)
        if hasattr(rule, "le"):
            highest = number_type(rule.le)
    start = stored
    if field.default is None:
        # Only a control that starts empty can be emptied again, so the stored value gets in through its state.
        start = None
        st.session_state.setdefault(key, stored)
    number_format = "%g" if number_type is float else "%d"  # Streamlit's usual two decimals would hide a third
    return st.number_input(
        str(field.title),
        min_value=lowest,
        max_value=highest,
        value=start,
        format=number_format,
        key=key,
        help=field.description,
        placeholder=_AUTOMATIC,
    )


def _text_control(field: FieldInfo, stored: str | None, key: str) -> str | None:
    stored_text = stored or ""
    placeholder = _hint(field, "empty") or _AUTOMATIC
    text = st.text_input(str(field.title), stored_text, placeholder=placeholder, key=key, help=field.description)
    if text == stored_text:
        return stored
    return text.strip() or None
