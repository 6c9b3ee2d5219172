"""The climate signal of a model's run: what lasts in it, told apart from its weather.

A regression is fitted on days. It learns that a warm day under high pressure is dry, and would read a world that is 4 K
warmer as endless fair weather. So `auto` is given the weather alone, and the warming is applied apart from it.

1. `kinds` tells the predictors that rise with warming from those that describe the weather.
2. `lasting` measures their lasting shift, and takes it out.
3. `warming` finds the run's warming, and how much more water its air holds.
4. `model_change` measures the change in the model's own rain or temperature.

`interface` has what is then handed to a downscaler.
"""
