"""Cases with ports: an antenna to match, and a scatterer to load."""
