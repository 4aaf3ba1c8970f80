"""What a grades folder remembers from run to run: uploads, marks, and all that was typed."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from convhp import InputError

from ..notebooks import EDITION
from .uploads import Owner

FORMAT = 3  # convhp 0.1 wrote format 1, which has only grades.csv and written.csv, and format 2


def checksum(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:32]


@dataclass
class Upload:
    """One of the first format has no `digest`, but has its `old` row of grades.csv."""

    file: str
    owner: Owner
    source: str = ""  # the folder or the zip
    digest: str = ""
    assignment: str = ""
    edition: int = EDITION
    order: list[float] = field(default_factory=lambda: [0, 0, 0, 0])
    ids: list[str] = field(default_factory=list)
    answered: int = 0  # cells
    problem: str = ""  # why it cannot be graded
    doubts: list[str] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)  # under which its marks have been recorded
    old: dict[str, Any] = field(default_factory=dict)
    last_arrived: float = 0  # the last run in which it came from a new folder or zip, or anew
    modified: float = 0  # the file's time, if that is known

    @property
    def arrived(self) -> float:
        """The run in which it was first seen."""
        return self.order[1]

    @property
    def content(self) -> str:
        """What its copies have in common."""
        return self.digest or self.file


@dataclass
class Final:
    """A mark as it was last given out. finals.py explains the basis."""

    total: float
    student: str = ""  # the id under which it was exported
    basis: dict[str, Any] = field(default_factory=dict)
    approved: dict[str, Any] | None = None  # the basis on which it may change
    change: str = ""  # how it last changed


class Records:
    def __init__(self, out: Path) -> None:
        self.out, self.folder = out, out / "records"
        data = self.read("state") or {"format": FORMAT}
        self.format: int = data["format"]
        if self.format > FORMAT:
            raise InputError(f"{out} has format {self.format}, which needs a newer convhp")
        if self.format == 2:
            for upload in data["uploads"]:
                upload["edition"] = 1 if upload.pop("first_edition") else 2
                upload["last_arrived"] = upload["order"][1]
            for typed in data["typed"].values():
                if "settled" in typed:
                    typed["settled"].append(data["version"])
        self.version: int = data.get("version", 0)
        self.uploads = _uploads(data.get("uploads", []))
        self.replaced = _uploads(data.get("replaced", []))  # notebooks that can still be chosen
        self.typed: dict[str, dict[str, Any]] = data.get("typed", {})  # by "person/assignment"
        self.finals = {place: Final(**x) for place, x in data.get("finals", {}).items()}  # likewise
        self.columns: dict[str, list[str]] = data.get("columns", {})  # the lecturer's, by sheet
        self.rows: dict[str, list[dict[str, str]]] = data.get("rows", {})  # likewise
        self.roster: list[dict[str, Any]] = data.get("roster", [])
        self.checksums: dict[str, str] = data.get("checksums", {})  # of the files that we wrote

    def read(self, name: str) -> Any:
        try:
            return json.loads((self.folder / f"{name}.json").read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {self.folder / name}.json ({error})") from None

    def write(self, name: str, data: Any) -> None:
        put(self.folder / f"{name}.json", json.dumps(data).encode())

    def save(self) -> None:
        fields = ("version", "typed", "columns", "rows", "roster", "checksums")
        state = {name: getattr(self, name) for name in fields}
        state["uploads"] = list(map(asdict, self.uploads))
        state["replaced"] = list(map(asdict, self.replaced))
        state["finals"] = {place: asdict(final) for place, final in self.finals.items()}
        self.write("state", state | {"format": FORMAT})

    def publish(self, name: str, content: bytes) -> Path | None:
        """Write a file. If someone has changed the one before, keep that, and return where."""
        path, kept = self.out / name, None
        if path.is_file() and checksum(old := path.read_bytes()) not in (
            self.checksums.get(name),
            checksum(content),
        ):
            put(kept := self.folder / "before" / str(self.version) / name, old)
        put(path, content)
        self.checksums[name] = checksum(content)
        return kept


def _uploads(stored: list[dict[str, Any]]) -> list[Upload]:
    return [Upload(**x | {"owner": Owner(**x["owner"])}) for x in stored]


def put(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        (scratch := path.with_name(f".{path.name[:100]}.new")).write_bytes(content)
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror}); is it open elsewhere?") from None
