"""Safe writing to a disk that other programs use too: atomic files, retries, and a lock on a folder.

A file is first written as a draft beside its target, and then renamed, so that it appears whole or not at all.
"""

import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from synthesis.errors import InputError

DRAFT = ".synth-unfinished-"  # before the name of a file that is still being written
LOCK = ".synth.lock"
_WRITE_BITS = 0o222  # of a file's mode; they are tested apart, as root may write without them
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4)  # seconds: enough for a virus scanner, and too short to wait for Excel

Content = str | bytes | Iterable[str] | Iterable[bytes]
T = TypeVar("T")


def patiently(action: Callable[[], T]) -> T:
    """Return what `action` returns, and retry it for a moment while it raises PermissionError.

    Windows refuses access to a file for as long as another program has it open.
    """
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def digest_of(path: Path) -> str:
    """Return the SHA-256 digest of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def drafted(target: Path, content: Content) -> Iterator[tuple[Path, str]]:
    """Write a draft beside `target`, and yield its path and digest. It is removed unless the caller has renamed it."""
    draft, digest = target.with_name(DRAFT + target.name), hashlib.sha256()
    pieces: Iterable[str | bytes] = [content] if isinstance(content, str | bytes) else content
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with patiently(lambda: draft.open("wb")) as file:
            for piece in pieces:
                encoded = piece.encode("utf-8", "replace") if isinstance(piece, str) else piece
                digest.update(encoded)
                file.write(encoded)
            file.flush()
            os.fsync(file.fileno())
        yield draft, digest.hexdigest()
    finally:
        with suppress(OSError):
            draft.unlink()


def put(target: Path, content: Content) -> None:
    """Write a file so that it appears whole or not at all. Raise OSError if that fails."""
    with drafted(target, content) as (draft, _):
        patiently(lambda: draft.replace(target))


def write_atomically(target: Path, content: Content) -> None:
    """Write a file as `put` does, but report a failure as an InputError for the user."""
    try:
        put(target, content)
    except OSError as error:
        raise unwritable(target, error) from None


def rewrite(path: Path, content: bytes) -> None:
    """Give a user's file new content, and keep its links, its owner and its mode. Refuse one that is read-only."""
    try:
        target = path.resolve()
        if not target.exists():
            put(target, content)
        elif not os.access(target, os.W_OK) or not target.stat().st_mode & _WRITE_BITS:
            raise InputError("it is read-only, so it is left alone. Make it writable, and save again.", str(path))
        else:
            with drafted(target, content) as (draft, _):
                if _can_replace(draft, target):
                    patiently(lambda: draft.replace(target))
                else:
                    _overwrite(target, content, draft)
    except OSError as error:
        fix = "Close any program that has it open, see that its folder can be written to, and save again."
        raise InputError(f"it can't be written ({error.strerror or error}). {fix}", str(path)) from None


def _can_replace(draft: Path, target: Path) -> bool:
    """Give the draft the target's mode, and tell whether renaming it would lose no hard link and no owner."""
    old, new = target.stat(), draft.stat()
    try:
        shutil.copystat(target, draft)
        os.utime(draft)
    except OSError:
        return False
    return old.st_nlink == 1 and (old.st_uid, old.st_gid) == (new.st_uid, new.st_gid)


def _overwrite(target: Path, content: bytes, draft: Path) -> None:
    """Write a file in place. If that fails half way, keep the draft as the whole copy."""
    with target.open("r+b", buffering=0) as file:
        try:
            if file.write(content) != len(content):
                raise OSError("the disk is full")
            file.truncate()
            os.fsync(file.fileno())
        except OSError as error:
            copy = draft.replace(target.with_name(f"{target.name}.rescued"))
            raise InputError(f"it was written only in part ({error}). {copy} has all of it.", str(target)) from None


def unwritable(path: Path | str, error: OSError) -> InputError:
    """Return the error that tells the user why a path can't be written, and what to do."""
    fix = "Close any program that has it open, or choose another folder with `folder`."
    return InputError(f"can't write here ({error.strerror or error}). {fix}", str(path))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create a folder, and keep other runs of synth out of it. Raise InputError if one is there already.

    The lock is the operating system's, so it ends with its process. One thread may take it more than once.
    """
    import filelock

    try:
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder.resolve() / LOCK, timeout=0, is_singleton=True)
        patiently(lock.acquire)
    except filelock.Timeout:
        fix = "Wait for it to end, or choose another folder with `folder`."
        raise InputError(f"another run of synth is writing to this folder. {fix}", str(folder)) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            if is_new and all(file.name == LOCK for file in folder.iterdir()):  # bad input leaves no folder behind
                (folder / LOCK).unlink(missing_ok=True)
                folder.rmdir()
