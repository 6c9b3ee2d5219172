"""Daily river flow from rain and temperature.

    weather -> snow (CemaNeige) -> soil and routing (GR4J, IHACRES) -> flow

`model` puts the steps together, and `calibration` finds their parameters. The recursions take arrays of (day, run). A
run is one set of parameters in one series of weather, and many run side by side.
"""
