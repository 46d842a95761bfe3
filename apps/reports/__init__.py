"""Failure reports, maintenance and experience totals."""
