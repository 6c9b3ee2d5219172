"""A river's model beside hydrobricks' compiled GR4J: python -m benchmarks.runoff_speed"""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import seconds
from benchmarks.validation.runoff import calibrated, mopex
from engine.core.arrays import Array
from engine.runoff.gr4j import gr4j
from engine.runoff.weather import Weather
from engine.workflows.rivers.model import calibrate_structure

_MEMBERS = 100
_DAYS = 95 * 365
_X = {"X1": 300.0, "X2": -1.0, "X3": 80.0, "X4": 2.2}


def _peer_run(precip_mm: Array, potential_mm: Array, folder: Path) -> Callable[[], Array]:
    """One run of hydrobricks' GR4J, without snow, set up and ready."""
    import hydrobricks
    from hydrobricks.models import GR4J

    days = pd.date_range("2006-01-01", periods=len(precip_mm))
    pd.DataFrame({"date": days, "rain": precip_mm, "pet": potential_mm}).to_csv(folder / "weather.csv", index=False)
    (folder / "units.csv").write_text("id,elevation,area\n-,m,m2\n1,500,100000000\n")
    units = hydrobricks.HydroUnits()
    units.load_from_csv(folder / "units.csv", column_elevation="elevation", column_area="area")
    forcing = hydrobricks.Forcing(units)
    columns = {"precipitation": "rain", "pet": "pet"}
    forcing.load_station_data_from_csv(
        folder / "weather.csv", column_time="date", time_format="%Y-%m-%d", content=columns
    )
    for variable in columns:
        forcing.spatialize_from_station_data(variable=variable, method="constant")
    model = GR4J()
    parameters = model.generate_parameters()
    parameters.set_values(_X)
    model.setup(units, str(folder), start_date=str(days[0].date()), end_date=str(days[-1].date()))

    def run() -> Array:
        model.run(parameters=parameters, forcing=forcing)
        return np.asarray(model.get_outlet_discharge())

    return run


def main() -> None:
    model = calibrated(mopex()[0])  # a snowy river; this also compiles the recursions
    calibration_s = seconds(
        lambda: [calibrate_structure(model.river, name, model.years, 1) for name in model.structures]
    )
    print(f"Both structures with snow, calibrated on {model.years.length} years: {calibration_s:.1f} s")

    record = model.river.forcing.weather.on_days(np.arange(_DAYS) % (52 * 365))
    members = record.changed(np.linspace(0.8, 1.2, _MEMBERS), np.linspace(0, 5, _MEMBERS))
    print(f"Both structures with snow, {_MEMBERS} members of 95 years: {seconds(lambda: model.flow_mm(members)):.2f} s")

    plain = Weather(members.precip_mm, potential_mm=members.potential_evaporation_mm())
    assert plain.potential_mm is not None
    arrays = (plain.precip_mm, plain.potential_mm)
    values = [np.full(_MEMBERS, value) for value in _X.values()]
    ours_s = seconds(lambda: gr4j(*arrays, *values))
    with tempfile.TemporaryDirectory() as folder:
        peer = _peer_run(arrays[0][:, 0], arrays[1][:, 0], Path(folder))
        peer_s = _MEMBERS * seconds(peer)
        difference_mm = np.abs(peer() - gr4j(*arrays, *values).flow_mm[:, 0])[3650:].max()
    print(f"GR4J alone, the same members: {ours_s:.2f} s; hydrobricks {peer_s:.1f} s, {peer_s / ours_s:.0f} times ours")
    print(
        f"  after ten years, in which their different starts fade, they differ by {difference_mm:.1g} mm a day at most"
    )


if __name__ == "__main__":
    main()
