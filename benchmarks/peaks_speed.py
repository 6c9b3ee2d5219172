"""Time of peaks over a threshold and of trend tests on synthetic rain: python -m benchmarks.peaks_speed"""

from functools import partial

from benchmarks.measuring import seconds
from engine.core.series import step_of, years_of
from engine.core.time.steps import duration_label
from engine.idf.maxima import annual_maxima, durations_for
from engine.idf.method import Method
from engine.study.demo import demo_inputs
from engine.workflows.idf.peaks import PeakChoices, fit_peaks
from engine.workflows.idf.trend import trend_table


def main() -> None:
    inputs = demo_inputs()
    for rain in (inputs.record("Mehrabad", "precip"), inputs.subdaily["Mehrabad"]):
        step = step_of(rain)
        durations = durations_for(step)
        maxima = annual_maxima(rain, durations)
        peaks_s = seconds(partial(fit_peaks, rain, durations, PeakChoices(), Method(), [10], seed=1))
        trend_s = seconds(partial(trend_table, maxima, [10], seed=1))
        print(f"Steps of {duration_label(step)}, {years_of(rain)}, durations: {len(durations)}")
        print(f"  curves of peaks, with limits: {peaks_s:.2f} s; all trend tests: {trend_s:.2f} s")


if __name__ == "__main__":
    main()
