"""The works that the report may cite. They are those of docs/bibliography.md, which is not installed."""

SOURCES = {
    "Allen et al. 1998": (
        "Allen, R. G., Pereira, L. S., Raes, D. and Smith, M. (1998). Crop evapotranspiration: guidelines for "
        "computing crop water requirements. FAO Irrigation and Drainage Paper 56. FAO, Rome."
    ),
    "Arfa and Nasseri 2019": (
        "Arfa, Sh. and Nasseri, M. (2019). Assessment of single site versus multi-site downscaling methods on "
        "estimation of rainfall extreme values. In Persian."
    ),
    "Cannon et al. 2015": (
        "Cannon, A. J., Sobie, S. R. and Murdock, T. Q. (2015). Bias correction of GCM precipitation by quantile "
        "mapping: how well do methods preserve changes in quantiles and extremes? Journal of Climate 28, 6938-6959."
    ),
    "Chandler and Wheater 2002": (
        "Chandler, R. E. and Wheater, H. S. (2002). Analysis of rainfall variability using generalized linear models:"
        " a case study from the west of Ireland. Water Resources Research 38(10)."
    ),
    "Coles 2001": ("Coles, S. (2001). An Introduction to Statistical Modeling of Extreme Values. Springer."),
    "Croke and Jakeman 2004": (
        "Croke, B. F. W. and Jakeman, A. J. (2004). A catchment moisture deficit module for the IHACRES "
        "rainfall-runoff model. Environmental Modelling & Software 19, 1-5."
    ),
    "Gupta et al. 2009": (
        "Gupta, H. V., Kling, H., Yilmaz, K. K. and Martinez, G. F. (2009). Decomposition of the mean squared error "
        "and NSE performance criteria: implications for improving hydrological modelling. Journal of Hydrology 377, "
        "80-91."
    ),
    "Hamed and Rao 1998": (
        "Hamed, K. H. and Rao, A. R. (1998). A modified Mann-Kendall trend test for autocorrelated data. Journal of "
        "Hydrology 204, 182-196."
    ),
    "Hannig et al. 2016": (
        "Hannig, J., Iyer, H., Lai, R. C. S. and Lee, T. C. M. (2016). Generalized fiducial inference: A review and "
        "new results. Journal of the American Statistical Association 111, 1346-1361."
    ),
    "Hoerl and Kennard 1970": (
        "Hoerl, A. E. and Kennard, R. W. (1970). Ridge regression: biased estimation for nonorthogonal problems. "
        "Technometrics 12, 55-67."
    ),
    "Hosking 1990": (
        "Hosking, J. R. M. (1990). L-moments: analysis and estimation of distributions using linear combinations of "
        "order statistics. Journal of the Royal Statistical Society, Series B 52, 105-124."
    ),
    "Hosking and Wallis 1997": (
        "Hosking, J. R. M. and Wallis, J. R. (1997). Regional Frequency Analysis: An Approach Based on L-Moments. "
        "Cambridge University Press."
    ),
    "IPCC 2013": (
        "IPCC (2013). Summary for policymakers. In Climate Change 2013: The Physical Science Basis. Cambridge "
        "University Press."
    ),
    "IPCC 2021": (
        "IPCC (2021). Summary for policymakers. In Climate Change 2021: The Physical Science Basis. Cambridge "
        "University Press."
    ),
    "Jahangir et al. 2020": (
        "Jahangir, M. H., Mousavi Rineh, S. M. and Abolghasemi, M. (2020). [Simulation of rainfall and discharge in "
        "Tehran Province under the CanESM2 model, by comparing the drought indices SPI and SSI]. In Persian."
    ),
    "Khalili and Nguyen 2017": (
        "Khalili, M. and Nguyen, V. T. V. (2017). An efficient statistical approach to multi-site downscaling of "
        "daily precipitation series in the context of climate change. Climate Dynamics 49, 2261-2278."
    ),
    "McKee et al. 1993": (
        "McKee, T. B., Doesken, N. J. and Kleist, J. (1993). The relationship of drought frequency and duration to "
        "time scales. Proceedings of the 8th Conference on Applied Climatology. American Meteorological Society."
    ),
    "Olsson 1998": (
        "Olsson, J. (1998). Evaluation of a scaling cascade model for temporal rainfall disaggregation. Hydrology and"
        " Earth System Sciences 2."
    ),
    "Oudin et al. 2005": (
        "Oudin, L., Hervieu, F., Michel, C., Perrin, C., Andréassian, V., Anctil, F. and Loumagne, C. (2005). Which "
        "potential evapotranspiration input for a lumped rainfall-runoff model? Part 2. Journal of Hydrology 303, "
        "290-306."
    ),
    "Perrin et al. 2003": (
        "Perrin, C., Michel, C. and Andréassian, V. (2003). Improvement of a parsimonious model for streamflow "
        "simulation. Journal of Hydrology 279, 275-289."
    ),
    "Sen 1968": (
        "Sen, P. K. (1968). Estimates of the regression coefficient based on Kendall's tau. Journal of the American "
        "Statistical Association 63, 1379-1389."
    ),
    "Thornthwaite 1948": (
        "Thornthwaite, C. W. (1948). An approach toward a rational classification of climate. Geographical Review 38,"
        " 55-94."
    ),
    "Valéry et al. 2014": (
        "Valéry, A., Andréassian, V. and Perrin, C. (2014). 'As simple as possible but not simpler': what is useful "
        "in a temperature-based snow-accounting routine? Part 2. Journal of Hydrology 517, 1176-1187."
    ),
    "Vicente-Serrano et al. 2010": (
        "Vicente-Serrano, S. M., Beguería, S. and López-Moreno, J. I. (2010). A multiscalar drought index sensitive "
        "to global warming: the standardized precipitation evapotranspiration index. Journal of Climate 23, "
        "1696-1718."
    ),
    "Wasko et al. 2024": (
        "Wasko, C. et al. (2024). A systematic review of climate change science relevant to Australian design flood "
        "estimation. Hydrology and Earth System Sciences 28. doi:10.5194/hess-28-1251-2024."
    ),
    "Wilby et al. 2002": (
        "Wilby, R. L., Dawson, C. W. and Barrow, E. M. (2002). SDSM: a decision support tool for the assessment of "
        "regional climate change impacts. Environmental Modelling & Software 17, 145-157."
    ),
    "Yevjevich 1967": (
        "Yevjevich, V. (1967). An objective approach to definitions and investigations of continental hydrologic "
        "droughts. Hydrology Papers 23. Colorado State University."
    ),
}
"""By the short form in which a work is cited, its full reference."""
