"""Sums of a smooth kernel over all pairs of points, by way of a uniform grid and FFTs.

The points' densities are spread onto the grid with a window, convolved there, and gathered with the window again.
Nothing here knows of triangles or of the Green's function.
"""
