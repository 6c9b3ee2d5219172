"""The CSS that every page shares."""

from engine.report.figures.style import SUBTITLE_HEIGHT_PX, TITLE_HEIGHT_PX

CHART_WIDTHS_PX = range(400, 901, 50)
"""The widths below which a chart can be made to scroll sideways, by the class `from-400` and so on."""

_PAGE = """
.stMainBlockContainer {padding: 3.85rem 2.5rem 4rem}
h1 {font-size: 1.9rem !important; padding: 0 0 .3rem !important}
h3 {font-size: 1.25rem !important}
[data-testid=stCaptionContainer] {opacity: .85}
[data-testid=stSidebarNavLink] {line-height: 1.45}
[data-testid=stSidebarHeader] {margin-bottom: 0}
[data-testid=stSidebarUserContent] {padding-top: .6rem}
[data-testid=stSidebarUserContent] [data-testid=stVerticalBlock] {gap: .5rem}
div:has(> .st-key-unseen) {display: none}
div:has(> .st-key-job) {position: fixed; right: 2rem; bottom: 1.5rem; width: min(25rem, 100vw - 4rem); z-index: 99}
.st-key-lead p {font-size: 1.2rem; line-height: 1.4}
.st-key-job {backdrop-filter: blur(20px)}
"""

# Streamlit writes in white on the primary colour, which has to be light in the dark theme.
_CONTRAST = """
.stMultiSelect [data-tag], [data-testid^=stBaseButton-primary]:enabled {color: light-dark(#fff, #0b1620) !important}
"""

# Streamlit stacks columns by the window's width, which says little while the sidebar is open.
_SMALL_SCREENS = """
@media (min-width: 641px) {
    .stColumn:has(.chart-heading, iframe) {min-width: min(100%, 19rem)}
}
@media (min-width: 641px) and (max-width: 1000px) {
    .stMainBlockContainer {padding-inline: 1.5rem}
    .stColumn {min-width: min(100%, 10rem)}
}
@media (max-width: 1000px) {
    .st-key-title-row {gap: .3rem}
    .st-key-title-row button {padding-inline: .5rem}
    .st-key-title-row button span:has(> [data-testid=stIconMaterial]) {display: none}
}
@media (max-width: 640px) {
    .stMainBlockContainer {padding-inline: .9rem}
    h1 {font-size: 1.5rem !important}
    .st-key-lead p {font-size: 1.1rem}
}
"""

# The heading lies over the room that the figure keeps for its own title, which only a saved image shows.
_CHARTS = f"""
.chart-heading {{container-type: inline-size; position: relative; z-index: 1; line-height: 1.3}}
.chart-heading strong {{font-size: .95rem; font-weight: 600; margin-right: .4rem}}
.chart-heading small {{font-size: .8rem; opacity: .85; white-space: nowrap}}
.chart-heading .scrolls {{display: none}}
div:has(> .stHtml > .chart-heading) + div {{--cut: 0px; margin-top: calc(-1 * var(--cut)); overflow: auto hidden}}
div:has(> .stHtml > .chart-heading) + div {{clip-path: inset(var(--cut) 0 0)}}
div:has(> .stHtml > .titled) + div {{--cut: {TITLE_HEIGHT_PX}px}}
div:has(> .stHtml > .subtitled) + div {{--cut: {TITLE_HEIGHT_PX + SUBTITLE_HEIGHT_PX}px}}
div:has(> .stHtml > .titled) + div .g-gtitle {{visibility: hidden}}
div:has(> .stHtml > .chart-heading) + div .modebar {{top: var(--cut) !important}}
"""
_SCROLLING_CHARTS = "".join(
    f"div:has(> .stHtml > .from-{width_px}) + div [data-testid=stFullScreenFrame] {{min-width: {width_px}px}}\n"
    f"@container (max-width: {width_px - 1}px) {{.chart-heading.from-{width_px} .scrolls {{display: block}}}}\n"
    for width_px in CHART_WIDTHS_PX
)

STYLE = f"<style>{_PAGE}{_CONTRAST}{_SMALL_SCREENS}{_CHARTS}{_SCROLLING_CHARTS}</style>"
