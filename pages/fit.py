"""Distributions ranked by the Kolmogorov-Smirnov statistic."""

from ui import shell
from ui.views import fit

session = shell.enter()
panel = shell.beside_title().popover("Settings", icon=":material/tune:")
with shell.beside_title():
    origin = fit.choose_origin(session)
if origin == fit.GAUGES:
    with panel:
        fit.choose_sample_of_record(session)
    fit.show_gauges(session)
else:
    shell.showing_real_data()
    with panel:
        fit.choose_estimator(session)
    fit.show_other_sample(session, origin)
