"""The CSS that every page shares."""

STYLE = """<style>
.stMainBlockContainer {padding: 3.85rem 2.5rem 4rem}
h1 {font-size: 1.9rem !important; padding: 0 0 .3rem !important}
h3 {font-size: 1.25rem !important}
[data-testid=stCaptionContainer] {opacity: .85}
[data-testid=stSidebarNavLink] {line-height: 1.45}
[data-testid=stSidebarHeader] {margin-bottom: 0}
[data-testid=stSidebarUserContent] {padding-top: .6rem}
[data-testid=stSidebarUserContent] [data-testid=stVerticalBlock] {gap: .5rem}
div:has(> .st-key-unseen) {display: none}
div:has(> .st-key-job) {position: fixed; right: 2rem; bottom: 1.5rem; width: 25rem; z-index: 99}
.st-key-lead p {font-size: 1.2rem; line-height: 1.4}
.st-key-job {backdrop-filter: blur(20px)}
</style>"""
