"""Regional frequency analysis (Hosking and Wallis 1997): a site's depth is its index depth times a growth factor.

A `network` holds the gauges' maxima, after `screening`. A site's `region` is chosen from it, and judged by the tests of
`homogeneity`. `growth` pools the region's L-moments and `uncertainty` gives their errors. `holdout` tells whether
pooling does better than single gauges. `index_depth` serves a point with no gauge, and `curves` puts all this together,
with its `notes`.

The index depth is the mean annual maximum. Arrays of maxima are (gauge, duration, year), with NaN where there is none.
"""
