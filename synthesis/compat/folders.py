"""Output folders that the first release wrote, whose marker file lists synth's files but has no digests of them.

That release wrote its marker last, so a file with a later date has been edited by the user. Dates don't survive every
copy, so the other files are backed up before they are replaced.
"""

import filecmp
import shutil
from pathlib import Path

BACKUPS = "earlier"  # the subfolder that holds them
CLOCK_SLACK = 0.05  # seconds, by which the dates of the files in one copied folder may differ


def is_edited(file: Path, marker: Path) -> bool:
    """Tell whether a file is newer than the marker, or than result.json in a folder that has no marker."""
    last = marker if marker.exists() else marker.with_name("result.json")
    return file.stat().st_mtime > last.stat().st_mtime + CLOCK_SLACK


def back_up(folder: Path, name: str) -> None:
    """Copy a file to the folder's backups, under another name if a different file is there already."""
    copy = folder / BACKUPS / name
    copy.parent.mkdir(parents=True, exist_ok=True)
    while copy.exists() and not filecmp.cmp(copy, folder / name, shallow=False):
        copy = copy.with_stem(f"{copy.stem}.new")
    shutil.copy2(folder / name, copy)
