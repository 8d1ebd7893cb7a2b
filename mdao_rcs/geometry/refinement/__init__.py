"""Finer meshes of the same body: its true surface, bisection on that, and grading toward sharp edges."""
