"""Speed and memory, each beside its target and a floor from the same run. `make bench` runs them."""
