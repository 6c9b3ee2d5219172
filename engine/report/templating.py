"""The Jinja2 templates in `templates/`, from which the report and its sentences are written."""

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from engine.report import labels

TEMPLATES = Environment(
    loader=PackageLoader("engine.report"),
    autoescape=True,  # the names of stations and scenarios come from users' files
    undefined=StrictUndefined,  # a misspelt name raises, instead of leaving a gap in a sentence
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["signed"] = labels.signed
TEMPLATES.filters["signed_end"] = labels.signed_end
TEMPLATES.filters["rounded_change"] = labels.rounded_change
TEMPLATES.tests["missing"] = pd.isna
