"""What the page adds to a figure or a table, and what it leaves as it is."""

import json

import plotly.graph_objects as go
from plotly.subplots import make_subplots
from streamlit.testing.v1 import AppTest

from engine.report.figures.narrow import least_width_px, with_wrapped_legend

PHONE_PX = 360


def a_chart_of_the_demo():
    import plotly.graph_objects as go

    from engine.report.figures.style import plain_text, with_layout
    from ui.widgets import charts

    figure = go.Figure(go.Scatter(x=[1], y=[1], name="RCP8.5"))
    charts._show(charts._for_the_page(with_layout(figure, plain_text("Rain at <img src=x>")), synthetic=True))


def test_the_title_and_the_mark_are_text_on_the_page_and_stay_in_the_figure():
    app = AppTest.from_function(a_chart_of_the_demo, default_timeout=60).run()
    heading = app.get("html")[0].proto.body
    assert "<strong>Rain at &lt;img src=x&gt;</strong> <small>Synthetic demo data</small>" in heading
    figure = json.loads(app.get("plotly_chart")[0].proto.spec)
    assert figure["layout"]["title"]["text"].startswith("Rain at")
    assert figure["layout"]["title"]["subtitle"]["text"] == "Synthetic demo data"
    assert figure["data"][0]["name"] == "Very high emissions (RCP8.5)"


def test_a_figure_needs_more_width_for_more_panels_longer_titles_and_words_on_its_axis():
    assert least_width_px(make_subplots(3, 1, subplot_titles=["Observed", "Historical", "RCP8.5"])) < PHONE_PX
    three_panels_px = least_width_px(make_subplots(1, 3, subplot_titles=list("abc")))
    assert three_panels_px > PHONE_PX
    assert least_width_px(make_subplots(1, 3, subplot_titles=["A title of forty letters, or thereabouts"] * 3)) > 700
    with_words = make_subplots(1, 3).add_bar(x=[1], y=["Quantile delta mapping"], orientation="h")
    assert least_width_px(with_words) > three_panels_px


def test_a_long_entry_of_the_legend_is_broken_between_words():
    name = "Downscaled with the members' mean, and the range of nine in ten"
    lines = with_wrapped_legend(go.Figure(go.Scatter(name=name))).data[0].name.split("<br>")
    assert len(lines) == 2
    assert " ".join(lines) == name
