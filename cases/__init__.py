"""Ready problems, their runner, the report and the command line."""
