"""The colours of changes on a map."""

import numpy as np
import pandas as pd
import pytest

from engine.report.maps.shades import NO_VALUE_SHADE, change_classes


@pytest.mark.parametrize(("unit", "a_rise_is_reddish"), [("%", False), ("°C", True), ("points", True)])
def test_drier_and_warmer_are_brown_or_red_and_no_value_is_blank(unit, a_rise_is_reddish):
    (rise, absent), legend = change_classes(pd.Series([50, np.nan]), unit)
    red, green, _ = bytes.fromhex(rise[1:])
    assert (red > green) == a_rise_is_reddish
    assert rise == list(legend.values())[-1]
    assert absent == NO_VALUE_SHADE
