"""Solvers for a dense complex system and its transpose, behind one protocol."""
