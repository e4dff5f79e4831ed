"""The fishery's summary as people read it."""

from collections.abc import Iterator, Sequence
from typing import Any

from geohyacinth.common import aligned


def _eigenvalues(values: list[list[float]]) -> str:
    return ", ".join(
        f"{real:.4g} ± {imaginary:.4g}i" if imaginary else f"{real:.4g}" for real, imaginary in values if imaginary >= 0
    )


def _equilibria(cases: list[dict[str, Any]]) -> Iterator[Sequence[str]]:
    yield "case", "x", "y", "effort", "catch rate", "stability", "eigenvalues"
    for number, case in enumerate(cases, 1):
        for state in case["equilibria"]:
            amounts = (
                f"{state[key]:,.6g}" for key in ("fish_under_weed", "fish_in_open_water", "effort", "catch_rate")
            )
            yield str(number), *amounts, state["stability"], _eigenvalues(state["eigenvalues"])


def _rules(cases: list[dict[str, Any]]) -> Iterator[Sequence[str]]:
    yield "case", "a", "b", "constant, printed", "corrected", "harvest under weed", "in open water"
    for number, rule in enumerate((case["harvest"] for case in cases), 1):
        yield (
            str(number),
            *(f"{rule[key]:.6g}" for key in ("weed_zone_coefficient", "open_water_coefficient")),
            *(f"{rule[key]:#.4g}" for key in ("printed_constant", "corrected_constant")),
            f"{rule['weed_zone_harvest_rate']:.6g} x",
            f"{rule['open_water_harvest_rate']:.6g} y",
        )


def describe(summary: dict[str, Any]) -> str:
    """Return a fishery's summary as text, with tables of its equilibria and its harvesting rule."""
    cases = summary["cases"]
    catch = summary["total_catch"]
    untreated = summary["total_catch_without_control"]
    lines = [
        summary["title"],
        f"After {summary['duration']:.4g} {summary['time_unit']}s: x = {summary['final_fish_under_weed']:,.6g} under "
        f"the weed, y = {summary['final_fish_in_open_water']:,.6g} in open water, "
        f"effort {summary['final_effort']:,.6g}",
        f"Total catch: {catch:,.6g}" + ("" if untreated is None else f" with control, {untreated:,.6g} without"),
        "\nEquilibria" + ("" if untreated is None else ", with the zones' capacities as the scenario gives them"),
        aligned(list(_equilibria(cases)), left=range(7)),
        "  The paper calls the equilibrium with fish in both zones unstable; the eigenvalues decide here.",
        "\nHarvesting rule: the optimal stocks lie on a x + b y + constant = 0",
        aligned(list(_rules(cases)), left=range(7)),
        "  The printed constant follows the paper's equation 30b, which has a slip of sign.",
    ]
    for number, case in enumerate(cases, 1):
        best = case["harvest"]["optimum"]
        if best:
            stocks = f"x = {best['fish_under_weed']:,.6g}, y = {best['fish_in_open_water']:,.6g}"
            lines.append(f"  Case {number}, {best['rule']} rule, at this discount rate: {stocks}")
    return "\n".join(lines)
