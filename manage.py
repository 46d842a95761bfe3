#!/usr/bin/env python
"""The same commands as `fleetrel`."""

from reliability_site.cli import main

if __name__ == "__main__":
    main()
