import pytest

from netspec.runner.kernel import Kernel


@pytest.fixture(scope="session")
def kernel():
    """One kernel for a worker's notebooks; it is wiped before each."""
    with Kernel({}, lambda: False) as started:
        yield started
