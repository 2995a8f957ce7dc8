"""Reading untrusted JSON. Each helper returns what was asked for, or raises ``Invalid`` with the reason."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

FORMAT = 1
FILE_BYTES = 64 * 2**20
FRACTION_LENGTH = 250_000


class Invalid(Exception):
    """A certificate does not establish its verdict."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Invalid(reason)


def shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def read_bytes(path: Path) -> bytes:
    require(path.is_file(), f"{path.name} is missing")
    require(path.stat().st_size <= FILE_BYTES, f"{path.name} is past the limit of {FILE_BYTES:,} bytes")
    return path.read_bytes()


def read_json(path: Path) -> dict[str, Any]:
    """A file's JSON object, which must carry the format version that this checker reads."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # A repeated key would show one value to a reader and another to this checker.
        require(len(dict(pairs)) == len(pairs), f"{path.name} repeats a key")
        return dict(pairs)

    try:
        content = json.loads(read_bytes(path), object_pairs_hook=unique)
    except (ValueError, RecursionError, OSError) as error:
        raise Invalid(f"{path.name} cannot be read as JSON ({error})") from None
    require(isinstance(content, dict), f"{path.name} holds no JSON object")
    version = content.get("format")
    require(same(version, FORMAT), f"{path.name} has format {shown(version)}; this release reads {FORMAT}")
    return dict(content)


def same(found: object, expected: object) -> bool:
    """Equality as JSON, where ``true``, ``1`` and ``1.0`` all differ."""
    return json.dumps(found, sort_keys=True) == json.dumps(expected, sort_keys=True)


def expect(found: object, expected: Fraction, name: str) -> None:
    require(fraction(found) == expected, f"{name} is not {shown(found)}")


def fields(value: Any, *names: str) -> list[Any]:
    """The values of an object that has these keys and no other."""
    require(
        isinstance(value, dict) and set(value) == set(names),
        f"{shown(value)} must have exactly the keys {list(names)}",
    )
    return [value[name] for name in names]


def items(value: Any, count: int | None = None) -> list[Any]:
    require(isinstance(value, list), f"{shown(value)} is not a list")
    require(count in (None, len(value)), f"{shown(value)} must have {count} entries")
    return list(value)


def text(value: Any) -> str:
    require(isinstance(value, str), f"{shown(value)} is not text")
    return str(value)


def integer(value: Any, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise Invalid(f"{shown(value)} is not a whole number from {low} to {high}")
    return value


def fraction(value: Any) -> Fraction:
    found = re.fullmatch(r"(-?[0-9]+)(?:/([1-9][0-9]*))?", text(value))
    if not found or len(value) > FRACTION_LENGTH:
        raise Invalid(f"{shown(value)} is not a fraction a/b of at most {FRACTION_LENGTH:,} characters")
    # Decimal reads any number of digits, where int() stops at 4,300.
    return Fraction(int(Decimal(found[1])), int(Decimal(found[2] or 1)))
