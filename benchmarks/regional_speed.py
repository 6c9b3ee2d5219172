"""A national network, pooled and with limits: python -m benchmarks.regional_speed"""

from benchmarks.measuring import command, seconds
from benchmarks.validation import reference
from benchmarks.validation.regional import FOLDERS, network
from engine.core.stations import point_at
from engine.core.time.steps import DAY
from engine.idf.method import Method
from engine.workflows.idf.regional import depth_map_table, point_curves


def main() -> None:
    folder = reference.folder() / FOLDERS["Canada"]
    files = (folder / "annual_maxima.csv.gz", "--stations", folder / "stations.csv")
    for label, options in (("--regional", ["--regional"]), ("the default, which also fits each gauge alone", [])):
        elapsed_s, peak_gb = command("idf", *files, *options)
        print(f"596 Canadian gauges, 9 durations, {label}: {elapsed_s:.0f} s, {peak_gb:.2f} GB")

    gauges = network("Canada")
    point_s = seconds(lambda: point_curves(gauges, point_at(-73.6, 45.5), Method(), (), seed=1))
    map_s = seconds(lambda: depth_map_table(gauges, DAY, 100, Method(), seed=1), repeats=1)
    print(f"An ungauged point among them: {point_s:.2f} s; a map: {map_s:.1f} s")


if __name__ == "__main__":
    main()
