"""Which model a new scenario gets."""


def choose_model(
    temperature_changes: bool, mats: str | None = None, formulation: str | None = None
) -> tuple[dict[str, str], str]:
    """Return the keys of ``[model]`` for a new scenario, and a sentence that says why.

    Args:
        temperature_changes: Whether the climate has seasons.
        mats: The user's own choice, if any.
        formulation: The user's own choice, if any.
    """
    if formulation == "field" or (formulation is None and mats != "still"):
        why = "The field formulation is the model for real waters: mats drift, and insects breed as they do outdoors."
        return {"mats": "drifting", "formulation": "field"}, why
    if mats == "drifting":
        return {"mats": "drifting", "formulation": "cohort"}, "That was asked for, though field suits real waters."
    why = "This is the paper's model, which was asked for."
    if formulation:
        return {"mats": "still", "formulation": formulation}, why
    if temperature_changes:
        return {"mats": "still", "formulation": "cohort"}, f"{why} The cohort formulation holds as seasons change."
    return {"mats": "still", "formulation": "published"}, f"{why} The published formulation suits one temperature."
