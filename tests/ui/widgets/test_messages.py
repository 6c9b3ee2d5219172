"""How notes are shown."""

from streamlit.testing.v1 import AppTest

from tests.ui.dashboard import as_shown


def seven_cautions_after_a_note():
    from engine.core.notes import SYNTHETIC, Caution, Note
    from ui.widgets.messages import show_notes

    cautions = [Caution(f"kind_{number}", "Caution {number}", number=number) for number in range(1, 8)]
    show_notes([Note("example", "A note"), SYNTHETIC], cautions, cautions)


def test_five_cautions_are_open_and_the_others_head_the_folded_notes():
    app = AppTest.from_function(seven_cautions_after_a_note, default_timeout=60).run()
    assert as_shown(app.warning[0].value).split("\n\n") == [
        *(f"Caution {number}" for number in range(1, 6)),
        "*The notes below have 2 other cautions.*",
    ]
    assert app.expander[0].label == "Notes (3)"
    assert app.expander[0].markdown[0].value == "- Caution 6\n- Caution 7\n- A note"


def one_caution_for_three_models_and_another():
    from engine.core.notes import Caution
    from ui.widgets.messages import show_notes

    alike = [Caution("dry", "{model} is dry", model=model) for model in "ABC"]
    show_notes(alike[:2], [Caution("short", "The record is short")], alike)


def test_the_first_caution_of_a_kind_stands_for_its_like_and_none_is_lost():
    app = AppTest.from_function(one_caution_for_three_models_and_another, default_timeout=60).run()
    assert as_shown(app.warning[0].value).split("\n\n") == [
        "A is dry *The notes below have 2 more of this kind.*",
        "The record is short",
    ]
    assert app.expander[0].markdown[0].value == "- B is dry\n- C is dry"
