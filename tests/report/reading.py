"""A report as the tests read it."""

import html
import re

from engine.report.document import report_html
from engine.study.chain import station_results


def report_of(study, station, results=None):
    """The HTML of one station's report, without its styles and Plotly's code."""
    return body_of(report_html(study, {station: results or station_results(study, station)}))


def body_of(report):
    return report[report.index("<main>") : report.index("</main>")]


def pages_of(report):
    """The gauges' own pages."""
    return body_of(report).split('<section class="part"')[0].split('<section class="page">')[1:]


def text_of(markup):
    """What a reader sees, apart from the charts."""
    without_charts = re.sub(r"<script.*?</script>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", without_charts)).split())
