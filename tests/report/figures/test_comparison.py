import numpy as np
import pandas as pd

from engine.report.figures.comparison import uncertainty_figure


def test_two_drought_indices_of_one_station_get_a_bar_each():
    spi = "Time in drought (SPI-12 ≤ -1)"
    ssi = "Time in drought (SSI-12 ≤ -0.52)"
    shares = {"scenario_pct": 50, "climate_model_pct": np.nan, "method_pct": 20, "chance_pct": 20, "response_pct": 10}
    frame = pd.DataFrame({"station": ["A", "A", "B"], "indicator": [spi, ssi, spi], **shares})
    assert list(uncertainty_figure(frame).data[0].y) == [f"{spi}, A", f"{ssi}, A", "Time in drought, B"]
