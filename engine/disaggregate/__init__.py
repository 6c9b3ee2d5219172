"""From daily to sub-daily rain.

The methods are `fragments`, `fitted_cascade`, `tuned_cascade` and `cascade`; they share `interface` and are named in
`registry`. `training` picks the days of a sub-daily record to learn from, and `tuning` does without one. `plan` fits a
method, and `ensemble` applies it.
`statistics` and `held_out` judge the result.

Throughout, rain is split from a coarse step to a fine one. A coarse step is called an interval.
"""
