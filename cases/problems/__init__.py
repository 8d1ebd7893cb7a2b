"""Each kind of case file as a `build` function for the workflow."""
