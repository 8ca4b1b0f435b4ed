"""The command line."""

import io
import sys

from roadhold.cli.interrupt import INTERRUPTED_STATUS

FAILED_STATUS = 1
BAD_INPUT_STATUS = 2


def main() -> None:
    # Imported here because the commands' modules import this package.
    from roadhold.cli.app import build_app
    from roadhold.cli.terminal import note
    from roadhold.errors import RoadholdError
    from services.errors import InputError

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A road's name may be outside the terminal's code page.
    try:
        build_app()(prog_name="roadhold")
    except InputError as error:
        for fault in error.faults:
            note(str(fault), "red")
        sys.exit(BAD_INPUT_STATUS)
    except RoadholdError as error:
        for line in error.lines:
            note(line, "red")
        sys.exit(BAD_INPUT_STATUS if error.is_bad_request else FAILED_STATUS)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED_STATUS)
