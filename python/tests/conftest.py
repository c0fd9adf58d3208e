import os

import pytest

import tristim


def pytest_runtest_setup(item):
    if item.get_closest_marker("gpu") and not tristim.devices():
        if os.environ.get("TRISTIM_REQUIRE_GPU") == "1":
            pytest.fail("there is no GPU adapter, and TRISTIM_REQUIRE_GPU=1")
        pytest.skip("there is no GPU adapter")


@pytest.fixture(params=["cpu", "reference", pytest.param("gpu", marks=pytest.mark.gpu)])
def backend(request):
    return request.param
