"""IDF curves for the record and for each scenario."""

from ui import shell
from ui.views import idf

session = shell.enter()

panel = idf.settings_panel(session, shell.beside_title())
idf.results(session, panel)
