"""A second implementation of the bench, written from the manuals alone.

The station and the project's firmware could share a misreading. This package shares no code with
either, and takes the awkward choice wherever the manuals leave one. Keep it that way: when it
disagrees with the C code, let the manual decide.
"""

from .bench import Bench
from .unit import Unit

__all__ = ["Bench", "Unit"]
