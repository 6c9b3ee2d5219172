"""The dashboard's entry point: streamlit run app.py

Streamlit imports this file once, to find the web server `app`. It then runs the file for each page that it draws.
"""

import streamlit as st
from streamlit import runtime

if runtime.exists():
    from ui import shell  # not sooner: a component, such as the map, registers itself only if a page imports it

    shell.run()
else:
    from ui.server import web

    app = st.App(__file__, middleware=web.MIDDLEWARE, lifespan=web.lifespan)
