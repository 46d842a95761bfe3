"""Charts, as Plotly JSON."""
