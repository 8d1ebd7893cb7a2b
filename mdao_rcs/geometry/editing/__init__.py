"""Local changes to a mesh that keep it on its surface: split, collapse, flip and relax."""
