"""Measure everything, and print the tables or put them between their markers in a page."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.validation import downscaling, drought, extremes, reference
from engine.core.settings import Years

Rows = Sequence[Sequence[object]]


def _table(rows: Rows) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def _references() -> Rows:
    par, mehrabad = downscaling.par_differences(), extremes.mehrabad_errors_pct()
    spi = np.concatenate([drought.ndmc_differences(station) for station in ("40706", "40708")])
    return [
        ("Check", "Values", "Largest difference", "Tolerance"),
        ("SDSM's own .PAR file, Novi Sad", par.size, f"{np.abs(par).max():.4f}", "0.001"),
        ("Mehrabad's published IDF table", mehrabad.size, f"{np.abs(mehrabad).max():.2f}%", "0.5%"),
        ("SPI at six scales, Tabriz and Ardebil", f"{spi.size:,}", f"{np.abs(spi).max():.4f}", "0.006"),
    ]


def _skill() -> Rows:
    novi_sad = reference.inputs("novi_sad/NCEP*.zip", "novi_sad/*OBS.dat", start="1948-01-01")
    blogsville = reference.inputs("blogsville/*.zip")
    cases = {
        "Spain, 13 gauges, rain": downscaling.spain_scores(),
        "Novi Sad, rain": downscaling.held_out_scores(novi_sad, "precip", Years(1961, 1990)),
        "Blogsville, rain": downscaling.held_out_scores(blogsville, "precip", Years(1961, 1980)),
        "Spain, 13 gauges, tmax": downscaling.spain_scores("tmax"),
    }
    formats = {"crps_skill": "{:.3f}", "monthly_r2": "{:.2f}", "p_level_pct": "{:.0f}%"}
    formats |= {"mean_error_pct": "{:+.0f}%", "annual_maximum_error_pct": "{:.0f}%"}
    heads = ("Daily CRPS skill", "Monthly R²", "P-level", "Error of the mean", "Error of the annual maximum (absolute)")
    rows: list[Sequence[object]] = [("Case", "Scored on", *heads)]
    for name, scores in cases.items():
        if "annual_maximum_error_pct" in scores:
            scores["annual_maximum_error_pct"] = scores["annual_maximum_error_pct"].abs()
        cells = [form.format(scores[key].median()) if key in scores else "" for key, form in formats.items()]
        rows.append((name, scores["validation"].mode()[0], *cells))
    return rows


def _planted() -> Rows:
    rows: list[Sequence[object]] = [("Demo", "Planted", "Recovered", "Range's half-width", "Planted within the range")]
    own = downscaling.planted_recovery()
    groups = [(f"Its own seed, {scenario}", frame) for scenario, frame in own.groupby("scenario")]
    groups += [
        (f"Seed {seed}, RCP8.5", downscaling.planted_recovery(seed).query("scenario == 'RCP8.5'"))
        for seed in range(1, 6)
    ]
    for name, frame in groups:
        means = (f"{frame[column].mean():+.1f}%" for column in ("planted", "change"))
        width = f"{(frame['upper'] - frame['lower']).mean() / 2:.1f} points"
        rows.append((name, *means, width, f"{frame['inside'].sum()} of {len(frame)} gauges"))
    return rows


def _cascade() -> Rows:
    keys = ("wet_mean_mm", "event_depth_mm", "event_length_h", "dry_length_h", "annual_maximum")
    heads = ("Wet mean", "Event depth", "Event length", "Dry length", "Mean annual maximum")
    rows: list[Sequence[object]] = [("Record, step", *heads, "Largest error of a daily total")]
    for name, path, step in (
        ("climatol, 1.5 h", "subdaily_climatol_10min/prec10min.csv.gz", 90),
        ("Elmdon, 3 h", "subdaily_elmdon_hourly/elmdon.csv.gz", 180),
    ):
        errors = extremes.cascade_errors(reference.record(path), step)
        rows.append((name, *(f"{errors[key]:+.0f}%" for key in keys), f"{errors['total_drift_mm']:.0e} mm"))
    return rows


def _limits() -> Rows:
    rows = [(f"{k:+g}", *(f"{share:.0f}%" for share in extremes.limit_coverage_pct(k))) for k in (0.1, 0, -0.1, -0.2)]
    return [("True shape k", "10-year depth", "100-year depth"), *rows]


SECTIONS: dict[str, Callable[[], Rows]] = {
    "references": _references,
    "skill": _skill,
    "planted": _planted,
    "cascade": _cascade,
    "limits": _limits,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", type=Path, help="The page to update.")
    parser.add_argument("--only", nargs="+", choices=list(SECTIONS), default=list(SECTIONS))
    arguments = parser.parse_args()
    if not os.environ.get(reference.VARIABLE):
        parser.error(f"Set {reference.VARIABLE} to the folder of reference records.")
    for name in arguments.only:
        table = _table(SECTIONS[name]())
        print(f"\n{table}", flush=True)
        if arguments.write:
            page = arguments.write.read_text(encoding="utf-8")
            block = f"<!-- {name} -->\n{table}\n<!-- end -->"
            page, found = re.subn(rf"<!-- {name} -->.*?<!-- end -->", block, page, flags=re.DOTALL)
            if not found:
                parser.error(f"{arguments.write} has no marker for '{name}'.")
            arguments.write.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
