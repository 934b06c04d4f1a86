import tempfile

import pytest
from hypothesis import HealthCheck, configuration, settings

from powderpress import page

# The same examples every time, however busy the machine is, and nothing written into the tree.
settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("repeatable")
_HYPOTHESIS_HOME = tempfile.TemporaryDirectory()
configuration.set_hypothesis_home_dir(_HYPOTHESIS_HOME.name)


@pytest.fixture(autouse=True, scope="session")
def every_axis_has_a_label():
    """Holds for each figure that any test puts on a page."""
    save = page.save_figure

    def checked(figure, path):
        for axes in figure.axes:
            if axes.axison and axes.get_visible() and axes.get_label() != "<colorbar>":
                assert axes.get_xlabel(), f"{path.name} has an x axis without a label"
                assert axes.get_ylabel(), f"{path.name} has a y axis without a label"
        save(figure, path)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "save_figure", checked)
        yield
