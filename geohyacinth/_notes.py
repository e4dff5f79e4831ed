"""Collecting what the user should be told."""

import logging

log = logging.getLogger("geohyacinth")


class Notes(list[str]):
    """The warnings of one job. Calling it keeps a sentence and logs it, once."""

    def __call__(self, sentence: str) -> None:
        if sentence not in self:
            self.append(sentence)
            log.warning(sentence)
