"""Trends, lifetimes, availability, rankings and comparisons."""
