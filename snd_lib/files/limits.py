"""How much is read before a file is refused. Real instances stay far below this."""

from typing import NoReturn

from snd_lib.core.errors import TooLargeError

MEGABYTE = 10**6
MOST_BYTES = 100 * MEGABYTE  # of a file, and of a workbook once it is unpacked
MOST_RESULT_BYTES = 10 * MOST_BYTES  # since a result holds its instance as wordy JSON
MOST_ROWS = 2**20  # of a table, as in a spreadsheet
MOST_CELLS = 20_000_000  # of a sheet, with the empty ones before a row's last


def refuse(source: object, excess: str) -> NoReturn:
    raise TooLargeError(
        f"{source}: it has {excess}, which is beyond what the kit reads. Check that it is the "
        "right file, and remove what the instance does not need."
    )
