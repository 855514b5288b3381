"""What needs a person, the pages that show it in a browser, and the door in front of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cmsc.store import Home


def todo_rows(home: Home) -> list[tuple[object, ...]]:
    """Today's rows of table `todo`."""
    from cmsc.desk.todo import todo  # It is slow to import, and few queries name the table.

    return [task.row for task in todo(home)]
