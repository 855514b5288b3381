"""Values as text, for messages and for storing."""

from __future__ import annotations

from decimal import Decimal


def dollars(amount: Decimal | int) -> str:
    return f"{'-' if amount < 0 else ''}${abs(amount):,.2f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def plain(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def storable(text: str) -> str:
    """An argument or a file's name may hold bytes that are not UTF-8, which no database takes."""
    return text.encode(errors="backslashreplace").decode()
