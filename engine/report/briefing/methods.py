"""The report's Methods: which ones a study used, and their sources. The words are in `templates/methods.html`."""

from collections.abc import Collection, Iterator, Mapping

from engine.core.notes import merge
from engine.core.table import Table
from engine.downscale.registry import METHODS
from engine.drought.registry import INDICES
from engine.projections.library.layout import CREDITS
from engine.report.briefing.sources import SOURCES
from engine.report.templating import TEMPLATES
from engine.runoff.registry import structures_in
from engine.study.cache.stage import Study
from engine.study.comparison.methods import method_in_use
from engine.study.projection.scenarios import METHOD, projected_scenarios

_METHOD_OF_NOTE = {
    "idf_ratios_estimated": "estimated ratios",
    "idf_typed_ratios": "typed ratios",
    "subdaily_borrowed": "borrowed ratios",
    "cascade_overstates": "cascade",
    "idf_sharper_storms": "sharper storms",
    "regional_pooled_when_rare": "pooling",
    "regional_pooled_always": "pooling",
    "peaks_mean_intervals": "peaks",
    "signal_by_model": "model's own signal",
    "projection_published_storm_rate": "published storm rate",
    "projection_usual_land_warming": "usual land warming",
    "thornthwaite_overreacts": "thornthwaite",
    CREDITS.code: "library",
}
"""By the code of a note, the method that it shows to have been used."""

_METHOD_OF_TABLE = {
    "findings": "record",
    "idf": "design storms",
    "drought": "drought",
    "verdicts": "verdicts",
    "cross_check": "cross-check",
    "climate_models": "several models",
    "validation": "validation",
    "river_scores": "river model",
}


def methods_used(study: Study, station: str, tables: Mapping[str, Table]) -> list[str]:
    """The names by which the template knows the methods behind one station's tables."""
    notes = merge(*(table.notes for table in tables.values()))
    used = {_METHOD_OF_NOTE[note.code] for note in notes if note.code in _METHOD_OF_NOTE}
    used |= {method for name, method in _METHOD_OF_TABLE.items() if name in tables}
    if "idf" in tables and "peaks" not in used:
        used.add("annual maxima")
    if "drought" in tables:
        abbreviations = {name.partition("-")[0] for name in tables["drought"].frame["index"]}
        used |= {key for key, definition in INDICES.items() if definition.abbreviation in abbreviations}
    if "spei" in used and "thornthwaite" not in used:
        used.add("hargreaves")
    if "verdicts" in tables:
        used.update(_of_scenarios(study, station, tables["verdicts"]))
    return sorted(used)


def _of_scenarios(study: Study, station: str, verdicts: Table) -> Iterator[str]:
    is_projected = verdicts.frame["method"] == METHOD
    if is_projected.any():
        yield "change per degree"
    if is_projected.all():
        return
    yield "downscaling"
    if (verdicts.frame["methods"] > 1).any():
        yield "other methods"
    for variable in study.inputs.records.get(station, {}):
        yield method_in_use(study, station, variable)


def methods_html(study: Study, used: Collection[str]) -> str:
    """A paragraph on each subject that the study touched, and then the works that those cite."""
    cited: set[str] = set()

    def cite(*short_forms: str) -> str:
        cited.update(short_forms)
        return f"({'; '.join(short_forms)})"

    projected = projected_scenarios(study)
    paragraphs = TEMPLATES.get_template("methods.html").render(
        used=used,
        cite=cite,
        settings=study.settings,
        models=list(study.settings.models or study.inputs.models),
        downscalers={name: method.label for name, method in METHODS.items() if name in used},
        structures=structures_in(study.settings.rivers.method),
        has_ssps=any(name.startswith("SSP") for name in projected),
        has_rcps=any(name.startswith("RCP") for name in projected),
        credits=CREDITS,
    )
    sources = [SOURCES[short_form] for short_form in sorted(cited)]
    return paragraphs + TEMPLATES.get_template("sources.html").render(sources=sources)
