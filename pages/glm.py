"""Daily rain at a network of gauges from two generalised linear models, and gap filling with them."""

import streamlit as st

from ui import shell
from ui.views import glm
from ui.widgets.messages import needs

session = shell.enter()

if session.gauges_with("precip"):
    top = st.container()
    glm.settings_panel(session)
    with top:
        glm.fit_summary(session)
    glm.section_tabs(session)
else:
    needs("The network GLM needs daily rain, best at several gauges with a station table. Gaps are welcome.")
