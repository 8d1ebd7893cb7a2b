"""Triangle meshes: their topology, measures and built-in shapes."""
