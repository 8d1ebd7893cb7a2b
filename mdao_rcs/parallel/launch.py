"""Whether an MPI launcher started this process, and whether it matches the MPI library."""

import os
from typing import Any

from mdao_rcs.errors import InputError

# The variables in which launchers give the number of ranks and this one's place: Open MPI's, MPICH's, srun's.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)


def launched() -> tuple[int, int]:
    """The number of ranks and this one's place, as the launcher tells them; (1, 0) without a launcher."""
    for size, rank in _LAUNCHERS:
        if size in os.environ:
            return int(os.environ[size]), int(os.environ.get(rank, "0"))
    return 1, 0


def mpi() -> Any:
    """mpi4py's MPI module."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            'several ranks and solver="scalapack" need mpi4py and an MPI library. In a clone of mdao-rcs, '
            f'run: pip install ".[mpi]" ({str(error).splitlines()[0]})'
        ) from error
    if MPI.COMM_WORLD.size == 1 < launched()[0]:
        raise InputError(
            f"the launcher started {launched()[0]} ranks, but each is alone: it does not match the MPI library, "
            f"{MPI.get_vendor()[0]}. Use that library's own mpiexec; the mpi extra puts one beside python"
        )
    return MPI
