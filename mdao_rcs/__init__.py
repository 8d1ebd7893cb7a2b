"""Radar cross section of a metal body, and its exact gradient with respect to shape."""
