"""Typed access to untrusted JSON. Each complaint names the entry that it is about."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

Json = Any
Item = TypeVar("Item")

_KINDS = {
    int: "an integer",
    bool: "true or false",
    str: "a string",
    list: "a list",
    dict: "an object",
}


class BadCertificate(Exception):
    """The certificate is damaged, is for another problem, or does not establish its verdict."""


class Damaged(BadCertificate):
    def __init__(self, expected: str, found: Json) -> None:
        text = json.dumps(found)
        super().__init__(f"expected {expected}, found {text[:57] + '...' if text[60:] else text}")


def typed(value: Json, kind: type[Item]) -> Item:
    if type(value) is not kind:
        raise Damaged(_KINDS[kind], value)
    return value


def member(value: Json, key: str) -> Json:
    if key not in typed(value, dict):
        raise BadCertificate(f'"{key}" is missing')
    return value[key]


def items(value: Json, length: int | None = None) -> list[Json]:
    if length not in (None, len(typed(value, list))):
        raise Damaged(f"a list of {length}", value)
    return typed(value, list)


def tagged(value: Json) -> tuple[Json, list[Json]]:
    if not items(value):
        raise Damaged("a list that is not empty", value)
    return value[0], value[1:]


def entry(table: Sequence[Item], index: Json) -> Item:
    position = typed(index, int)
    if not 0 <= position < len(table):
        raise Damaged(f"a position below {len(table)}", index)
    return table[position]


def each(document: Json, key: str, read: Callable[[Json], Item]) -> list[Item]:
    """Read the rows of one table."""
    rows, found = member(document, key), []
    if not isinstance(rows, list):
        raise BadCertificate(f"{key}: {Damaged('a list', rows)}")
    for index, row in enumerate(rows):
        try:
            found.append(read(row))
        except BadCertificate as error:
            raise BadCertificate(f"{key}[{index}]: {error}") from None
    return found
