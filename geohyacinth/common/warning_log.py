"""Collecting what the user should be told."""

import logging

log = logging.getLogger("geohyacinth")


class Notes(list[str]):
    """The warnings of one job. Calling it keeps a sentence once and, unless ``quiet``, logs it."""

    def __init__(self, *, quiet: bool = False) -> None:
        super().__init__()
        self._quiet = quiet

    def __call__(self, sentence: str) -> None:
        if sentence not in self:
            self.append(sentence)
            if not self._quiet:
                log.warning(sentence)
