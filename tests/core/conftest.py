import pytest

from tests.support.market import Market


@pytest.fixture(params=["as written", "mirrored"])
def m(request):
    return Market(mirrored=request.param == "mirrored")


@pytest.fixture
def plain():
    """For prices that do not reflect: percentages, and the ends of the range."""
    return Market()
