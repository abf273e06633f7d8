import pytest

from ccclust.core.blas import serial_blas


@pytest.fixture(autouse=True)
def as_within_find_cycle():
    """On these small matrices, the threads of BLAS only fight with the other tests for the cores."""
    with serial_blas():
        yield
