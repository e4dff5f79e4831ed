"""What every figure is made with: the figure itself, its title, and the look of a chart's axes."""

import io
import textwrap

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geohyacinth.plotting.saving import one_font_warning
from geohyacinth.plotting.style import INK


def png_of(figure: Figure, dpi: int = 100) -> bytes:
    """Return a figure as the bytes of a PNG file, at ``dpi`` dots per inch."""
    with one_font_warning():
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=dpi)
    return buffer.getvalue()


class NotebookFigure(Figure):
    """A figure that shows itself in Jupyter without pyplot, which would keep every figure alive."""

    _repr_png_ = png_of


def wrapped(text: str, letters: int) -> str:
    """Break a title into at most two lines of so many letters.

    Draw a user's text with ``parse_math=False``, or a $ in it starts a formula.
    """
    return textwrap.fill(text, letters, max_lines=2, placeholder=" …")


def footnote_lines(text: str, inches: float) -> list[str]:
    """Break a footnote into lines that fit this width in small type."""
    return textwrap.wrap(text.strip(), int(15.5 * inches))


def literal(text: object, letters: int = 60) -> str:
    """Make a user's words fit for a label or a legend: at most so many letters, and never read as a formula."""
    words = " ".join(str(text).split())
    return (words if len(words) <= letters else f"{words[: letters - 1]}…").replace("$", r"\$")


def titled_figure(title: str, inches: tuple[float, float]) -> Figure:
    """Return an empty figure of this width and height, with a title that may be the user's own words."""
    figure = NotebookFigure(figsize=inches, layout="constrained")
    figure.suptitle(wrapped(title, int(10.5 * inches[0])), parse_math=False, color=INK)
    return figure


def tidy_axes(axes: Axes, x: str = "", y: str = "", *, dates: bool = False) -> None:
    """Label a chart, and give it a light grid and plain numbers.

    Args:
        axes: The chart.
        x: The label of the x axis. By default the axis keeps its label.
        y: The label of the y axis, likewise.
        dates: Whether the x axis holds dates.
    """
    axes.set(xlabel=x or axes.get_xlabel(), ylabel=y or axes.get_ylabel(), axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        if hasattr(axis.get_major_formatter(), "set_useOffset"):  # else it shows dates or powers of ten
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10) + 0.0:,.10g}"))
    if dates:
        axes.margins(x=0)
        locator = AutoDateLocator(minticks=3, maxticks=7)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
