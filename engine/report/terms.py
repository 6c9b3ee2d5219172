"""The technical terms of each page, in a sentence or two each."""

from statistics import NormalDist

from engine.drought.classes import drought_bound, dry_classes
from engine.study.comparison.measures.storm import DESIGN_RETURN_PERIOD_Y


def _bounds_in_words(index_name: str) -> str:
    """Where each dry class of an index begins."""
    bounds = [f"{word.lower()} from {bound:g}" for word, bound in reversed(dry_classes(index_name))]
    return f"Drought is {', '.join(bounds)}.".replace("-", "−")


def _usual_share(index_name: str) -> str:
    """The share of a standard normal distribution that lies in drought."""
    return f"{NormalDist().cdf(drought_bound(index_name)):.0%}"


_DESIGN_STORM = f"{DESIGN_RETURN_PERIOD_Y:g}-year storm"

TERMS = {
    "Scenario": "A possible path of the world's emissions, not a forecast. In its code, RCP or SSP, 2.6 means low "
    "emissions, 4.5 medium ones and 8.5 very high ones.",
    "Baseline": "The past years that stand for today's climate: the record's, or a climate model's simulation of them.",
    "Change per degree": "A way to scenarios without predictors: how much a place changes for each degree of global "
    "warming, times the warming that the IPCC expects.",
    "Climate library": "The change per degree in many climate models, of the generations CMIP5 and CMIP6.",
    "Range": "From the 5% point to the 95% point: the true value should lie inside nine times in ten, if the climate "
    "models and the method are sound.",
    "Sure": "A change is called sure if its range leaves out zero and no other method finds the opposite. That is of "
    "its direction, not its size.",
    "Natural variability": "How much two periods can differ by chance alone, judged from the gauge's record.",
    _DESIGN_STORM: f"The rain in 24 hours that has a 1 in {DESIGN_RETURN_PERIOD_Y:g} chance of being exceeded in any "
    "one year. It can come two years running.",
    "Method": "A way to turn a climate model's coarse weather into a gauge's. This is called downscaling.",
    "Points": "The difference between two percentages: from 16% to 40% is 24 points.",
    "Member": "One simulated weather history. Many of them make an ensemble.",
    "Predictor": "A large-scale quantity, such as pressure or humidity, that local weather is worked out from.",
    "Reanalysis": "A reconstruction of the real past weather on a grid, on which the methods are trained.",
    "Calibration, validation": "Fitting a method on some years, and trying it on others.",
    "CRPS skill": "How much better simulated days match the record than the season's usual weather does: 0 is no "
    "better, 1 is perfect.",
    "GLM": "A generalised linear model: a regression for the chance of rain and its amount, at all gauges together.",
    "Imputation": "One plausible filling of a record's gaps.",
    "Residual": "What the model leaves unexplained. A pattern in residuals means that it misses something.",
    "Envelope": "The band that the simulations span. The record should lie inside it nearly everywhere.",
    "Normal": "The long-term mean of a month or of the year.",
    "Stress test": "Drought over many imagined changes of rain and temperature, whatever the scenarios say.",
    "Disaggregation": "Splitting a day's rain into hours or minutes, keeping its total.",
    "Fragments": "Each day borrows the pattern of a similar measured day.",
    "Cascade": "A day is halved again and again, and its rain shared out by chance.",
    "IDF curve": "Intensity, duration, frequency: how hard it rains, for how long, how rarely.",
    "Return period": "How rare a storm is: a 10-year storm has a 1 in 10 chance of being exceeded in any one year.",
    "GEV, Gumbel": "Distributions of yearly maxima, which carry a record to rarer storms than it holds.",
    "SPI": f"Rain against what is usual for the time of year; 0 is normal. {_bounds_in_words('SPI')} A time without "
    "any rain is never classed as wet.",
    "SPEI": f"Like SPI, for rain less potential evaporation, so it sees warming. {_bounds_in_words('SPEI')}",
    "SSI": f"River flow against what is usual for the time of year; 0 is normal. {_bounds_in_words('SSI')}",
    "Time in drought": "The share of months in any class of drought. In an unchanged climate that is about "
    f"{_usual_share('SPI')} by SPI or SPEI, and {_usual_share('SSI')} by SSI.",
    "Rainfall-runoff model": "It follows each day's rain through snow, soil and groundwater to the river. GR4J and "
    "IHACRES are two such models.",
    "KGE, NSE": "How well modelled flow matches the gauge's: 1 is perfect, and a KGE under 0.6 is poor.",
    "Flow-duration curve": "The share of days on which each flow is exceeded. Floods are on the left.",
    "Scale": "The months that an index adds up: SPI-12 looks back over a year.",
    "Severity": "How far below zero an index was, added up over a drought: its length times its mean depth.",
    "K-S, Anderson-Darling, AIC": "Measures of how badly a distribution fits. Smaller is better.",
    "p-value": "The chance of a fit this poor, or poorer, if the distribution were right. Below 0.05, doubt it.",
    "Q-Q and P-P plots": "The data against the fit. Points on the line mean a good fit.",
    "Thiessen weight": "The share of a basin that is nearer to a gauge than to any other.",
    "Homogeneity": "Whether a record is free of steps from a moved or changed gauge. Pettitt's test looks for one.",
    "Double mass": "A gauge's running total against its neighbours'. A bend shows a change at the gauge.",
}
"""Each term's explanation, for a reader with no training."""

PAGE_TERMS = {
    "overview": (
        "Scenario",
        "Range",
        "Sure",
        "Natural variability",
        _DESIGN_STORM,
        "SPI",
        "SPEI",
        "SSI",
        "Time in drought",
        "Baseline",
        "Method",
        "Change per degree",
        "Climate library",
        "Points",
    ),
    "stations": ("Thiessen weight",),
    "data": ("Predictor", "Reanalysis", "Scenario", "Member"),
    "quality": ("Homogeneity", "Double mass"),
    "downscale": ("Method", "Predictor", "Reanalysis", "Member", "Calibration, validation", "CRPS skill"),
    "glm": ("GLM", "Imputation", "Residual", "Envelope"),
    "generator": ("Normal", "Member", "Stress test"),
    "disaggregate": ("Disaggregation", "Fragments", "Cascade", "Member"),
    "idf": ("IDF curve", "Return period", "GEV, Gumbel", "Disaggregation"),
    "rivers": (
        "Rainfall-runoff model",
        "Calibration, validation",
        "KGE, NSE",
        "Flow-duration curve",
        "SSI",
        "SPI",
        "Range",
    ),
    "drought": ("SPI", "SPEI", "SSI", "Scale", "Time in drought", "Scenario", "Range", "Sure", "Severity", "Baseline"),
    "fit": ("K-S, Anderson-Darling, AIC", "p-value", "Q-Q and P-P plots"),
}
"""By page, the terms that it explains."""
