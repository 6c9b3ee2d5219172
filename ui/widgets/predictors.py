"""What a visitor who has no predictors is told: what works without them, and where they can be had."""

import streamlit as st

WHERE_PREDICTORS_ARE = """
**Where predictors can be had**, free of charge:
- Ready-made sets for SDSM, with a reanalysis and a climate model's runs for one grid cell: Environment and Climate
  Change Canada's site of climate scenarios, `climate-scenarios.canada.ca`.
- A reanalysis as NetCDF: NCEP/NCAR from NOAA's `psl.noaa.gov`, or ERA5 from `cds.climate.copernicus.eu`.
- Climate models' daily fields as NetCDF: CMIP5 and CMIP6 from `cds.climate.copernicus.eu`, or from an ESGF node.
"""


def needs_predictors() -> None:
    """In place of a page that cannot do without predictors."""
    with st.container(border=True):
        st.info(
            "Downscaling needs reanalysis predictors: a zip of SDSM's .dat files, or gridded NetCDF files. "
            "A climate model's own rain or temperature will do for quantile delta mapping.",
            icon=":material/info:",
        )
        st.markdown(
            "**Scenarios work without them.** The Overview, the IDF curves and the Drought page show the RCPs and SSPs "
            "for any gauge, by the change for each degree of global warming. Predictors add a second opinion, and "
            "changes in wet days and dry spells."
        )
        st.page_link("pages/overview.py", label="See the scenarios on the Overview", icon=":material/dashboard:")
        st.markdown(WHERE_PREDICTORS_ARE)
        st.page_link("pages/data.py", label="Add them on the Data page", icon=":material/upload_file:")
