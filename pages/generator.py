"""Monthly weather from a record and a change in its normals."""

import streamlit as st

from ui import shell
from ui.views import generator

session = shell.enter()

top = st.container()
generator.settings_panel(session)
generator.results(session, top)
