"""The panel's text: the answer first, then the warnings that could change it, then the figures, then the notes."""

from __future__ import annotations

import html
from typing import Callable

from ..ranges import Range, dates_text
from ..result_file import ResultFile
from ..summary import Rows, leading_and_notes, summary_rows


def _paragraph(text: str, style: str = "") -> str:
    return f'<p style="margin: 3px 0; {style}">{html.escape(text)}</p>'


def _table(rows: Rows) -> str:
    cells = (
        f'<tr><td style="white-space:pre"><b>{html.escape(name)}</b>&nbsp;</td><td>{html.escape(text)}</td></tr>'
        for name, text in rows
    )
    return f"<table>{''.join(cells)}</table>"


def _range_rows(spread: Range) -> Rows:
    return [
        ("Cover halves", dates_text(spread.summary["halved_dates"])),
        ("Under 10%", dates_text(spread.summary["under_10_pct_dates"])),
    ]


def findings_html(
    result: ResultFile, spread: Range | None, reword: Callable[[str], str], notice: str, shows_notes: bool
) -> str:
    """Return the panel's text.

    Args:
        result: The run on the map.
        spread: Its range, if it has one.
        reword: Puts a message in the words of the form that made the run.
        notice: A sentence to stand above all else, or an empty text.
        shows_notes: Whether the notes are unfolded. The text's one link folds and unfolds them.
    """
    summaries = [result.summary]
    if spread:
        summaries.insert(0 if spread.is_updated else 1, spread.summary)
    leading, notes = leading_and_notes(summaries, spread is not None)
    answer = spread.answer if spread else []
    further_advice = spread.summary["advice"][len(answer) :] if spread else []

    parts = [_paragraph(notice, "font-weight: bold; color: #c62828")] if notice else []
    parts += [_paragraph(reword(sentence), "font-weight: bold") for sentence in answer[:1]]
    parts += [_paragraph(reword(sentence)) for sentence in answer[1:]]
    parts += [_paragraph(f"Warning: {reword(sentence)}", "color: #b35900") for sentence in leading]
    parts += [_paragraph(reword(sentence)) for sentence in further_advice]
    if spread and "halved_dates" in spread.summary:
        parts.append(_paragraph("In four draws out of five, if the insects thrive:", "font-style: italic"))
        parts.append(_table(_range_rows(spread)))
    if spread and result.kind == "hyacinth":
        unaware = ", which knows nothing of the surveys" if spread.is_updated else ""
        parts.append(_paragraph(f"The one draw on the map{unaware}:", "font-style: italic"))
    if not (spread and result.kind == "ensemble"):
        parts.append(_table(summary_rows(result)))
    if notes:
        verb = "Hide" if shows_notes else "Show"
        count = "1 note" if len(notes) == 1 else f"{len(notes)} notes"
        parts.append(f'<p><a href="notes">{verb} {count}</a></p>')
    if shows_notes:
        parts += [_paragraph(reword(sentence)) for sentence in notes]
    return "".join(parts)
