"""A rainfall-runoff model of each river, and its flow in each scenario."""

from ui import shell
from ui.views import rivers

session = shell.enter()
rivers.river_tabs(session, shell.beside_title())
