"""Figures, workbooks and the HTML report."""
