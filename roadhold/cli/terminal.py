"""Writing to the terminal. Answers go to standard output and all else to standard error; text is only ever text."""

import re
import sys

from rich.console import Console, RenderableType
from rich.text import Text

# Control characters, and those that reorder text: either could make the terminal show something that is not there.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# JSON escapes only the first 32 control characters. These are the rest, in UTF-8.
_RAW_CONTROL = re.compile(rb"\x7f|\xc2[\x80-\x9f]")

answers = Console(markup=False, emoji=False, highlight=False)
notes = Console(markup=False, emoji=False, highlight=False, stderr=True)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(answer: RenderableType = "", style: str = "") -> None:
    """Lines are left for the terminal to wrap, so that a path or an id is never broken."""
    if isinstance(answer, str):
        answers.print(Text(printable(answer), style), soft_wrap=True)
    else:
        answers.print(answer)


def note(line: str, style: str = "") -> None:
    notes.print(Text(printable(line), style), soft_wrap=True)


def say_json(document: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(_RAW_CONTROL.sub(lambda found: b"\\u%04x" % found[0][-1], document) + b"\n")
    sys.stdout.buffer.flush()
