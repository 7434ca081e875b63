"""A file as it was handed in."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(hash=False)  # hashing would read all of it
    archive: str | None = None  # the name of the one that it came in

    @classmethod
    def at(cls, path: str, content: bytes) -> "File":
        """The folder is no part of its name, so that an answer does not depend on where the file lay."""
        return cls(path.replace("\\", "/").rpartition("/")[2][:120], content)
