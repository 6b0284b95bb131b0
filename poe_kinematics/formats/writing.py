"""The one way in which a file is written: whole, or not at all."""

import os
import secrets
import shutil
import stat
from contextlib import suppress
from pathlib import Path


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Afterwards the file holds the content, or else what it held before. An OSError names the path.

    A pipe, a device or an open descriptor such as /dev/stdout cannot be replaced, so it just gets the bytes.
    """
    try:
        try:
            old = os.stat(path)
        except FileNotFoundError:
            old = None
        if old and (descriptor := _descriptor_at(Path(path))) is not None:
            with open(descriptor, "wb", closefd=False) as stream:  # opening it anew would empty a >> file
                stream.write(content)
        elif old and not stat.S_ISREG(old.st_mode):
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content, old)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _descriptor_at(path: Path) -> int | None:
    while os.path.realpath(path.parent) != os.path.realpath("/dev/fd"):
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    return int(path.name)


def _replace(target: Path, content: bytes, old: os.stat_result | None) -> None:
    if old:
        os.close(os.open(target, os.O_WRONLY))  # renaming would not heed that a file is read-only
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    mode = old.st_mode & 0o777 if old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if old:
                _copy_access(target, old, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise
    _sync_folder(target.parent)


def _copy_access(source: Path, old: os.stat_result, draft: Path) -> None:
    """As far as we may: only root can give a file away, and a memory stick has no permissions."""
    for owner, group in (-1, old.st_gid), (old.st_uid, -1):
        with suppress(OSError):
            os.chown(draft, owner, group)
    with suppress(OSError):
        shutil.copystat(source, draft)


def _sync_folder(path: Path) -> None:
    """A file's name is kept in its folder. Not every file system can sync one."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
