"""Running a case: its OpenMDAO problem, checkpoints, verification and run folder."""
