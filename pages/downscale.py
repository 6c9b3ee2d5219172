"""From large-scale predictors to daily ensembles at a gauge."""

from ui import shell
from ui.views import downscale
from ui.widgets.predictors import needs_predictors

session = shell.enter()

if session.inputs.runs:
    downscale.gauge_tabs(session)
else:
    needs_predictors()
