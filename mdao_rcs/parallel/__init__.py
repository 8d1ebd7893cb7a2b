"""Work shared between MPI ranks. A serial job is a team of one, and imports no MPI."""
