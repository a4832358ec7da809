import pytest

from verified_pricing.balls.precision import working


@pytest.fixture(autouse=True)
def precision():
    with working(128, 30):
        yield
