"""What differs in the checkpoints of earlier releases. A checkpoint holds the designs that a search has scored."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from objectives.machine import Array
from synthesis.compat.folders import is_edited
from synthesis.study.document import parse_document
from synthesis.study.study import Study


def may_be_of_study(study: Study, state: Mapping[str, object], copy: Path) -> bool:
    """Return whether a checkpoint with another hash of its study may be an earlier release's for this same study.

    Those releases kept a table's empty last rows and its line breaks, so the same table had another hash. Their `state`
    names no release. `copy` is the checkpoint's copy of the study file.
    """
    if "release" in state or not study.source.tables:
        return False
    try:
        return parse_document(copy.read_text("utf-8"), "").problem == study.document.problem
    except (OSError, ValueError):
        return False


def was_finished(result: Mapping[str, object], path: Path, mark: Path) -> bool:
    """Return whether a search of the first release ran to its end, which its checkpoint does not say.

    It did if its `result`, read from `path`, is whole and is newer than `mark`, the checkpoint's first file.
    """
    return mark.exists() and result.get("interrupted") is False and is_edited(path, mark)


def current_positions(x: Array, keys: Collection[str], from_logarithmic: Callable[[Array], Array]) -> Array:
    """Return the designs `x`, from a file that has these `keys`, on today's scale from 0 to 1 for each variable.

    The first release had a wholly logarithmic scale for a wide range. Its files lack the key "knees".
    """
    return x if "knees" in keys else from_logarithmic(x)
