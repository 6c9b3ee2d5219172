"""From large-scale predictors to daily ensembles at a gauge."""

from functools import partial

from engine.core.variables import VARIABLES
from engine.study.runs import REANALYSIS
from ui import downscaling, shell
from ui.controls import for_open_gauge
from ui.messages import needs

session = shell.enter()

if REANALYSIS in session.inputs.runs:
    for_open_gauge(list(VARIABLES), "Downscaling needs a daily gauge record.", partial(downscaling.show, session))
else:
    needs("Downscaling needs reanalysis predictors: a zip of SDSM's .dat files, or gridded NetCDF files.")
