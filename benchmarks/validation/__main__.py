"""Measure everything, and print the tables or put them between their markers in a page."""

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path

from benchmarks.validation import (
    agreement,
    daily_idf,
    downscaling,
    drought,
    extremes,
    glm,
    hidden_rivers,
    kde,
    library,
    mars,
    peaks,
    plausibility,
    projection,
    reading,
    reference,
    regional,
    runoff,
    subdaily,
    tuned_cascade,
)
from benchmarks.validation.reference import Rows
from benchmarks.validation.signal import iberia, kept, null, planted, recovery

SECTIONS: dict[str, Callable[[], Rows]] = {
    "references": agreement.table,
    "skill": downscaling.skill_table,
    "correlation": downscaling.correlation_table,
    "mars": mars.table,
    "qdm": downscaling.qdm_table,
    "points": downscaling.points_table,
    "planted": planted.table,
    "worlds": recovery.table,
    "null": null.table,
    "natural": null.natural_table,
    "equal-periods": null.equal_periods_table,
    "iberia": iberia.table,
    "iberia-gauges": iberia.gauges_table,
    "kept": kept.table,
    "runoff-reference": runoff.reference_table,
    "runoff-held-out": runoff.held_out_table,
    "runoff-droughts": runoff.droughts_table,
    "rivers": hidden_rivers.table,
    "rivers-seeds": hidden_rivers.seeds_table,
    "halves": subdaily.halves_table,
    "left-out": subdaily.left_out_table,
    "short": subdaily.short_training_table,
    "daily-alone": daily_idf.us_table,
    "daily-abroad": daily_idf.abroad_table,
    "daily-minutes": daily_idf.minutes_table,
    "fixed-steps": daily_idf.fixed_steps_table,
    "models": extremes.models_table,
    "estimator-bias": extremes.estimator_bias_table,
    "tuned": tuned_cascade.table,
    "regional-book": regional.book_table,
    "regional-screening": regional.screening_table,
    "regional-held-out": regional.held_out_table,
    "regional-limits": regional.coverage_table,
    "regional-ungauged": regional.ungauged_table,
    "coles": peaks.coles_table,
    "peaks-held-out": peaks.held_out_table,
    "peaks-subdaily": peaks.subdaily_table,
    "peaks-limits": peaks.limits_table,
    "trend-alarms": peaks.alarms_table,
    "trend-recovery": peaks.recovery_table,
    "survey": drought.survey_table,
    "rejections": drought.rejections_table,
    "likelihood": drought.likelihood_table,
    "trends": drought.trends_table,
    "recovery": glm.recovery_table,
    "envelopes": glm.envelopes_table,
    "hidden": glm.hidden_table,
    "long-run": glm.long_run_table,
    "kde": kde.table,
    "kde-persistence": kde.persistence_table,
    "kde-network": kde.network_table,
    "kde-droughts": kde.long_drought_table,
    "kde-worlds": kde.worlds_table,
    "projection-targets": projection.targets_table,
    "projection-runs": projection.runs_table,
    "projection-generation": projection.generation_table,
    "projection-seeds": projection.seeds_table,
    "library-built": library.agreement_table,
    "library-figures": library.figures_table,
    "limits": extremes.limits_table,
    "reading": reading.table,
    "suspects": reading.suspects_table,
    "sound-records": plausibility.sound_table,
    "misreadings": plausibility.planted_table,
    "low-years": plausibility.low_years_table,
}


def _markdown(rows: Rows) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", type=Path, help="The page to update.")
    parser.add_argument("--only", nargs="+", choices=list(SECTIONS), default=list(SECTIONS))
    arguments = parser.parse_args()
    if not os.environ.get(reference.VARIABLE):
        parser.error(f"Set {reference.VARIABLE} to the folder of reference records.")
    for name in arguments.only:
        table = _markdown(SECTIONS[name]())
        print(f"\n{table}", flush=True)
        if arguments.write:
            page = arguments.write.read_text(encoding="utf-8")
            block = f"<!-- {name} -->\n{table}\n<!-- end -->"
            page, markers = re.subn(rf"<!-- {name} -->.*?<!-- end -->", block, page, flags=re.DOTALL)
            if not markers:
                parser.error(f"{arguments.write} has no marker for '{name}'.")
            arguments.write.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
