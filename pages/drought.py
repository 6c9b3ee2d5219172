"""How often a gauge is in drought, today and in each scenario."""

from ui import shell
from ui.views import drought

session = shell.enter()
drought.show(session)
