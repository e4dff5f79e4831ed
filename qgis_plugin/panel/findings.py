"""The panel's text: the answer first, then the warnings that could change it, then the figures, then the notes."""

from __future__ import annotations

import html
from typing import Callable, Sequence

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
        ("Half of its peak", dates_text(spread.summary["halved_dates"])),
        ("Under 10%", dates_text(spread.summary["under_10_pct_dates"])),
    ]


def findings_html(
    result: ResultFile,
    spread: Range | None,
    reword: Callable[[str], str],
    notice: str,
    shows_notes: bool,
    decisive_codes: Sequence[str],
) -> str:
    """Return the panel's text.

    Args:
        result: The run on the map.
        spread: Its range, if it has one.
        reword: Puts a message in the words of the form that made the run.
        notice: A sentence to stand above all else, or an empty text.
        shows_notes: Whether the notes are unfolded. The text's one link folds and unfolds them.
        decisive_codes: The codes of the warnings that could overturn the answer, and so stand above it.
    """
    summaries = [result.summary]
    if spread:
        summaries.insert(0 if spread.is_updated else 1, spread.summary)
    codes = {text: code for summary in summaries for text, code in summary.get("warning_codes", {}).items()}
    decisive = [text for text, code in codes.items() if code in decisive_codes]
    leading, notes = leading_and_notes(summaries, spread is not None, decisive)
    warnings = {text: _paragraph(f"Warning: {reword(text)}", "color: #b35900") for text in leading}
    answer = spread.answer if spread else []
    further_advice = spread.summary["advice"][len(answer) :] if spread else []

    parts = [_paragraph(notice, "font-weight: bold; color: #c62828")] if notice else []
    parts += [shown for text, shown in warnings.items() if text in decisive]
    parts += [_paragraph(reword(sentence), "font-weight: bold") for sentence in answer[:1]]
    parts += [_paragraph(reword(sentence)) for sentence in answer[1:]]
    if spread and "halved_dates" in spread.summary:
        parts.append(_paragraph("In four draws out of five, if the insects thrive:", "font-style: italic"))
        parts.append(_table(_range_rows(spread)))
    parts += [shown for text, shown in warnings.items() if text not in decisive]
    parts += [_paragraph(reword(sentence)) for sentence in further_advice]
    if result.kind == "hyacinth" and (spread or result.summary.get("mats") == "drifting"):
        unaware = ", which knows nothing of the surveys" if spread and spread.is_updated else ""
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
