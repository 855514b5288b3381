"""The accounts that a journal books to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.toml_files import BadValue, checking, read, table_of

SHIPPED = Path(__file__).with_name("accounts.toml")
_NAMED = ("settled", "accrued", "tax")


@dataclass(frozen=True)
class Accounts:
    file: Path
    settled: str
    accrued: str
    tax: str
    charge_types: dict[range, str]
    write_off: str | None

    @staticmethod
    def load(home: Home, file: Path | None = None) -> Accounts:
        """That file, else the home's own, else the one that is shipped. None is laid over another."""
        own = home.path / SHIPPED.name
        file = file or (own if own.exists() else SHIPPED)
        with checking(file):
            given = table_of(read(file), "the file", (*_NAMED, "write_off", "other", "charge_types"), needed=_NAMED)
            by_type = table_of(given.get("charge_types", {}), "charge_types")
            for one, other in combinations(by_type, 2):
                first, second = _types(one), _types(other)
                if (first.start in second or second.start in first) and (len(first) == 1) == (len(second) == 1):
                    raise BadValue(f"{one} and {other} overlap. Give each charge type one account.")
            settled, accrued, tax = (_account(given[name], name) for name in _NAMED)
            accounts = {_types(types): _account(name, types) for types, name in by_type.items()}
            accounts |= {range(-(10**9), 10**9): _account(given["other"], "other")} if "other" in given else {}
            write_off = _account(given["write_off"], "write_off") if "write_off" in given else None
        return Accounts(file, settled, accrued, tax, accounts, write_off)

    def of_write_off(self, charge_type: int) -> str:
        """A file without `write_off` gives the charge type's own account, or else the shipped one."""
        own = any(charge_type in types for types in self.charge_types)
        return self.write_off or (
            self.of_charge_types([charge_type])[charge_type] if own else read(SHIPPED)["write_off"]
        )

    def of_charge_types(self, charge_types: Iterable[int]) -> dict[int, str]:
        widest_first = sorted(self.charge_types, key=len, reverse=True)
        wanted = set(charge_types)
        found = {one: self.charge_types[types] for types in widest_first for one in wanted if one in types}
        if lacking := sorted(wanted - found.keys()):
            where = f"a copy of {SHIPPED}, and give that with --accounts" if self.file == SHIPPED else self.file
            raise CmscError(
                f"There is no account for charge type {', '.join(map(str, lacking))}. "
                f'Add `{lacking[0]} = "name"` under [charge_types] in {where}.'
            )
        return found


def _types(written: str) -> range:
    found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", written)
    if not found or not (types := range(int(found[1]), int(found[2] or found[1]) + 1)):
        raise BadValue(f"{written} is not a charge type. Write it as 105, or a range as 106-108.")
    return types


def _account(name: object, entry: str) -> str:
    if type(name) not in (str, int) or not str(name).strip():
        raise BadValue(f'{entry} needs an account. Write it as `{entry} = "name"`.')
    return str(name)
