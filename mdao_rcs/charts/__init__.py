"""Figures of bodies and of their echoes. They need no display."""
