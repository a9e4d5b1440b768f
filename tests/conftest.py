from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ipviz import thresholds

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The fast tests first, so that most faults show within a minute."""
    items.sort(key=lambda item: [bool(item.get_closest_marker(m)) for m in ("browser", "slow")])


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data sets that may lie beside the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets in ../shared/data are not on this machine")
    return folder


@pytest.fixture(params=["numpy", "numba"], scope="module")
def backend(request):
    """Small inputs normally avoid the kernels; this runs them both ways."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "numba":
            patch.setattr(thresholds, "UNCOMPILED_POINTS", 0)
        yield request.param
