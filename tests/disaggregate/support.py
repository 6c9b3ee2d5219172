"""Daily rain, a five-minute record to train on, and a short way to split the one by the other."""

import functools

from engine.disaggregate.ensemble import disaggregate
from engine.disaggregate.plan import plan_for, tuned_plan
from engine.disaggregate.registry import AUTO, DAILY_CASCADE, TRAINED, TUNED
from engine.disaggregate.training import training_of
from engine.workflows.disaggregation.tuned import RatioChoices, tuning_for
from tests.support import daily_series, showers, storms

METHODS = [DAILY_CASCADE, *TRAINED]


def daily_rain():
    return daily_series(showers(4000))


@functools.cache
def five_minute_training():
    training = training_of(storms(6, step=5))
    training.slots.values.flags.writeable = False  # tests share it
    return training


@functools.cache
def daily_tuning():
    return tuning_for(daily_rain(), RatioChoices(latitude=45))


def split(rain, step, *, members=1, method=AUTO, training=None, seed=1, day_start_h=0):
    def plan_of(station_rain):
        if method == TUNED:
            return tuned_plan(daily_tuning(), step)
        return plan_for(station_rain, step, method, training)

    return disaggregate(rain, plan_of, members, seed, day_start_h).whole()
