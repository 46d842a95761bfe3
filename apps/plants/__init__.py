"""Stored plant models and their results."""
