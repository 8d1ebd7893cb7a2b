"""Solvers for a complex system and its transpose, behind one protocol."""
