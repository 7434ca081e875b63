"""Users' text must not steer a terminal."""

import re

# Control codes, and those that turn the direction of the text after them.
_STEERING = "[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"


def printable(text: str) -> str:
    return re.sub(_STEERING, "?", text)


def escaped(content: bytes) -> bytes:
    """A whole file, with its lines kept. The escapes are JSON's, so JSON keeps its meaning."""
    text = content.decode(errors="replace")
    return re.sub(rf"(?!\r?\n){_STEERING}", lambda found: f"\\u{ord(found[0]):04x}", text).encode()
