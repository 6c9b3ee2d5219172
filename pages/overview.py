"""What the scenarios change, and how far that can be believed."""

from ui import shell
from ui.views import overview
from ui.widgets import saving

session = shell.enter()

with shell.beside_title():
    saving.report_buttons(session)
overview.answers(session)
overview.details(session)
