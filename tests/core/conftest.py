import pytest

from ipviz import limits


@pytest.fixture(params=["numpy", "numba"], scope="module")
def backend(request):
    """Small inputs normally avoid the kernels; this runs them both ways."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "numba":
            patch.setattr(limits, "UNCOMPILED_POINTS", 0)
        yield request.param
