"""An estimate of each RCS's error, and meshes that are refined until it is small enough."""
