"""Where the gauges are, and how long and complete their records. Public gauges are found here too."""

from ui import shell
from ui.views import public_gauges, stations
from ui.widgets.messages import needs

session = shell.enter()

with shell.beside_title():
    finding = public_gauges.switch(session)

if finding:
    shell.showing_real_data()
    public_gauges.finder(session)
elif session.inputs.records:
    stations.network_map(session)
    public_gauges.offline_hint()
    stations.ungauged_points(session)
    stations.basin_weights(session)
    stations.record_lengths(session)
else:
    needs("This page needs gauge records, and for the map a station table with the columns id, lon and lat.")
    public_gauges.offline_hint()
