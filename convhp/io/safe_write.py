"""Writing that is all or nothing, and that replaces only what convhp itself wrote."""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError

MANIFEST = ".convhp-files.json"  # the checksum of each file that convhp wrote in a folder


@contextlib.contextmanager
def _staging(target: Path, parent: Path) -> Iterator[Path]:
    """A scratch folder on the target's disk, so that files can be renamed into place."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".convhp-", dir=parent, ignore_cleanup_errors=True) as stage:
            yield Path(stage)
    except OSError as error:
        raise InputError(f"cannot write {target} ({error.strerror})") from None


def _put(path: Path, content: bytes | dict[str, bytes]) -> None:
    if isinstance(content, bytes):
        path.write_bytes(content)
        return
    path.mkdir()
    for name, data in content.items():
        (path / name).write_bytes(data)


def write_new(target: Path, content: bytes | dict[str, bytes]) -> None:
    """Create a file, or a folder of files, in one step. An empty folder may already be there."""
    with _staging(target, target.absolute().parent) as stage:
        if isinstance(content, dict) and target.is_dir() and not any(target.iterdir()):
            _swap_in(target, content, [])
        elif os.path.lexists(target):
            raise InputError(f"{target} already exists and is left as it is; choose another name")
        else:
            _put(stage / "new", content)
            (stage / "new").rename(target)


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def own_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Return which of `names` convhp wrote in `folder`. Refuse if any is someone else's."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"cannot write in {folder}: {existing} must be a writable folder")
    try:
        written = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        written = {}
    present = [name for name in names if os.path.lexists(folder / name)]
    for name in present:
        file = folder / name
        if (
            file.is_symlink()
            or not file.is_file()
            or written.get(name) != _checksum(file.read_bytes())
        ):
            raise InputError(
                f"{file} was not written by convhp, or was changed since, so it is left as it is;"
                " move it or choose another folder"
            )
    return present


def replace_own_files(folder: Path, files: dict[str, bytes], names: Iterable[str]) -> None:
    """Write `files` in place of the `names` that convhp wrote before. The last file goes last."""
    old = own_files(folder, names)[::-1]
    if (folder / MANIFEST).exists():
        old.append(MANIFEST)
    checksums = {name: _checksum(data) for name, data in files.items()}
    files = {MANIFEST: json.dumps(checksums).encode()} | files
    if folder.exists():
        _swap_in(folder, files, old)
    else:
        write_new(folder, files)


def _swap_in(folder: Path, files: dict[str, bytes], old: list[str]) -> None:
    with _staging(folder, folder) as stage:
        _put(stage / "new", files)
        _put(stage / "old", {})
        moves = [(folder / name, stage / "old" / name) for name in old]
        moves += [(stage / "new" / name, folder / name) for name in files]
        done = 0
        try:
            for source, target in moves:
                source.rename(target)
                done += 1
        except BaseException:  # Ctrl-C too: put the earlier result back
            for source, target in reversed(moves[:done]):
                target.rename(source)
            raise
