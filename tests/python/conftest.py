import pytest

from powderpress import page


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
