from pathlib import Path

import pytest

from mdao_rcs import read_mesh


@pytest.fixture
def read():
    """Save text or bytes under a name, and read the mesh in it."""

    def saved_and_read(name, content, **options):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_mesh(name, **options)

    return saved_and_read
