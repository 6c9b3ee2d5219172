"""From daily to sub-daily rain."""

import streamlit as st

from ui import shell
from ui.views import disaggregate

session = shell.enter()

top = st.container()
settings = disaggregate.settings_panel(session)
disaggregate.gauge_tabs(session, top, settings)
