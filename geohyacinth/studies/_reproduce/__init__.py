"""The thesis's printed results, beside those of the engine and of the thesis's own solver."""

from .study import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
