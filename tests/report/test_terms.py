"""The terms that the pages explain."""

from engine.report.terms import PAGE_TERMS, TERMS


def test_each_index_is_explained_with_its_own_bounds():
    assert "moderate from −0.52, severe from −1.46." in TERMS["SSI"]
    assert "moderate from −1, severe from −1.5, extreme from −2." in TERMS["SPI"]
    assert "16% by SPI or SPEI, and 30% by SSI" in TERMS["Time in drought"]


def test_every_term_is_on_a_page_and_every_term_of_a_page_is_explained():
    assert {term for terms in PAGE_TERMS.values() for term in terms} == set(TERMS)
