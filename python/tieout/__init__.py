"""Ties a pricer out to the document that defines it. The `tieout` program does all the judging."""

from tieout._check import InvalidInput, Result, check

__all__ = ["InvalidInput", "Result", "check"]
