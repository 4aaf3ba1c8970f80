"""The files in a folder or a download, and whose they are by their names alone."""

import io
import re
import time
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from convhp import InputError
from convhp.io.folder import BROKEN_ARCHIVE
from convhp.io.infer.words import words

from ..notebooks import kit_text
from ..release import README

LARGEST = 50_000_000  # bytes of one notebook
CHECKPOINTS = ".ipynb_checkpoints"
LITTER = {  # what tools leave in a folder
    "__MACOSX", "__pycache__", "site-packages", "venv", ".venv", ".git", ".idea", ".vscode",
    ".virtual_documents", ".mypy_cache", ".ruff_cache", "Thumbs.db", "desktop.ini",
}  # fmt: skip
MOODLE = re.compile(
    r"(?P<name>.+?)_(?P<number>\d+)_assign(?:submission|feedback)_[a-z]+(?:_(?P<rest>.*))?"
)
CANVAS = re.compile(
    r"(?!a\d)(?:(?P<name>.*?)_)??(?P<late>(?:LATE|late)_)?(?P<number>\d+|anon_[^\W_]+)_"
    r"(?:(?P<upload>\d+)_(?P<rest>.+)|(?:text|link)\.html)"
)


@dataclass(frozen=True)
class Owner:
    platform: str  # "moodle", "canvas", "folder", or "" for a loose file
    name: str
    number: str = ""  # the platform's. Canvas has one for each user, and Moodle for each upload
    late: bool = False

    @property
    def key(self) -> str:
        if self.platform == "canvas":
            return f"canvas:{self.number}"
        if self.platform == "moodle":
            return f"moodle:{' '.join(words(self.name))}"
        return f"{'id' if self.platform else 'file'}:{self.name.strip().lower()}"


@dataclass(frozen=True)
class Found:
    file: str
    owner: Owner
    content: bytes
    modified: float
    attachment: int  # Canvas counts its uploads
    packed: bool  # in a zip of the student's own
    spare: str  # why it is none of the student's work, if it is not


def find_uploads(source: Path) -> list[Found]:
    if source.is_dir():
        files = [
            entry
            for path in sorted(source.rglob("*"))
            if not _ignored(name := path.relative_to(source).as_posix())
            for entry in _on_disk(name, path)
        ]
    elif zipfile.is_zipfile(source):
        files = [(name[6:], *rest) for name, *rest in _unpacked("x.zip", _read(source), 0)]  # type: ignore[misc]
        if not all(name for name, *_ in files):
            raise InputError(f"{source} is damaged; download it again")
    else:
        raise InputError(f"{source} must be a folder or a zip of submissions")
    paths = [PurePosixPath(name) for name, content, _ in files if not _spare(name, content)]
    users = defaultdict(set)
    for path in paths:
        for k, part in enumerate(path.parts):
            if found := CANVAS.fullmatch(part):
                users[path.parts[:k]].add(found["number"])
    wrapped = not source.is_dir() and len({path.parts[0] for path in paths}) == 1
    wrapped = wrapped and all(len(path.parts) > 2 for path in paths)
    uploads = []
    for name, content, modified in files:
        parts = PurePosixPath(name).parts
        owner, attachment, packed = owner_of(parts, users, wrapped and len(parts) > 1)
        spare = _spare(name, content)
        if spare and (not owner.platform or owner.name == CHECKPOINTS):
            continue  # the lecturer's own
        uploads.append(Found(name, owner, content, modified, attachment, packed, spare))
    if not uploads:
        raise InputError(f"{source} holds no submissions")
    return uploads


def _spare(name: str, content: bytes) -> str:
    if CHECKPOINTS in name.split("/"):
        return "it is only Jupyter's backup copy"
    openings = tuple(text.partition("\n")[0].encode() for text in (README, kit_text()))
    if name.lower().endswith(".whl") or content.startswith(openings):
        return "it was handed out with the assignments"
    return ""


def _on_disk(name: str, path: Path) -> Iterator[tuple[str, bytes, float]]:
    """A link to a folder, or to nothing, counts as an empty file."""
    if path.is_file():
        yield from _unpacked(name, _read(path), path.stat().st_mtime)
    elif path.is_symlink():
        yield name, b"", path.lstat().st_mtime


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror})") from None


def _ignored(name: str) -> bool:
    *_, last = parts = name.split("/")
    setting = last.startswith(".") and last.count(".") == 1 and last != ".ipynb"  # as .DS_Store
    return setting or last.startswith(("._", ".~lock")) or not LITTER.isdisjoint(parts)


def _unpacked(name: str, content: bytes, modified: float) -> Iterator[tuple[str, bytes, float]]:
    """A file, or those in it. A zip that cannot be opened counts as a file."""
    name = unicodedata.normalize("NFC", name)
    if name.lower().endswith(".zip") and name.lower().count(".zip") < 4:
        try:
            archive, inner = zipfile.ZipFile(io.BytesIO(content)), list[tuple[str, bytes, float]]()
            for member in archive.infolist():
                path = "/".join(
                    x for x in re.split(r"[/\\]", _name_of(member)) if x not in ("", ".", "..")
                )
                if path and not member.is_dir() and not _ignored(path):
                    when = time.mktime((*member.date_time, 0, 0, -1))
                    inner += _unpacked(f"{name}/{path}", archive.open(member).read(LARGEST), when)
        except (*BROKEN_ARCHIVE, OverflowError):
            inner = []
        if inner:
            yield from inner
            return
    yield name, content, modified


def _name_of(member: zipfile.ZipInfo) -> str:
    """Some programs write UTF-8 without saying so."""
    try:
        return (
            member.filename
            if member.flag_bits & 0x800
            else member.filename.encode("cp437").decode()
        )
    except UnicodeError:
        return member.filename


def owner_of(
    parts: tuple[str, ...], users: dict[tuple[str, ...], set[str]], wrapped: bool
) -> tuple[Owner, int, bool]:
    def packed(k: int) -> bool:
        return any(part.lower().endswith(".zip") for part in parts[k:-1])

    for k, part in enumerate(parts):
        if found := MOODLE.fullmatch(part):
            return Owner("moodle", found["name"], found["number"]), 0, packed(k)
        in_a_download = k == 0 or parts[k - 1].lower().endswith(".zip") or len(users[parts[:k]]) > 1
        if (
            (found := CANVAS.fullmatch(part))
            and in_a_download
            and (k + 1 == len(parts) or packed(k))
        ):
            owner = Owner(
                "canvas", found["name"] or found["number"], found["number"], bool(found["late"])
            )
            return owner, int(found["upload"] or 0), packed(k)
    k = int(wrapped)
    if len(parts) == k + 1:
        return Owner("", parts[k]), 0, False
    return Owner("folder", re.sub(r"(?i)\.zip$", "", parts[k])), 0, packed(k)
