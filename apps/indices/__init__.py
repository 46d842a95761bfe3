"""Exposure, and the workers' snapshots of rates, availability and bathtub curves."""
