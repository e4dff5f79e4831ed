"""Reading a heading as a run of known words, with or without spaces between them."""

from functools import lru_cache


class Vocabulary:
    """Made from ``{"meanings, parted by spaces": "the words that have them"}``."""

    def __init__(self, entries: dict[str, str]) -> None:
        self._words = {word: frozenset(key.split()) for key, words in entries.items() for word in words.split()}
        self.meanings = lru_cache(maxsize=4096)(self._meanings)

    def _meanings(self, letters: str) -> frozenset[str] | None:
        """What the words that make up these letters stand for; None unless all are known."""
        if not letters or len(letters) > 120:
            return None if letters else frozenset()
        for word, meanings in self._words.items():
            if letters.startswith(word) and (rest := self.meanings(letters[len(word) :])) is not None:
                return rest | meanings
        return None
