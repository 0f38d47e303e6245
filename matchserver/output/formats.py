"""The names of the report formats. Commands need them before they load anything heavy."""

from enum import StrEnum


class Format(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"
    LATEX = "latex"
    HTML = "html"


class ReviewFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    HTML = "html"
