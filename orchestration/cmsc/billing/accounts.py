"""The accounts that a journal books to."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from cmsc.faults import CmscError, nearest
from cmsc.store import Home

SHIPPED = Path(__file__).with_name("accounts.toml")
_NAMED = ("settled", "accrued", "tax")


@dataclass(frozen=True)
class Accounts:
    file: Path
    settled: str
    accrued: str
    tax: str
    charge_types: dict[range, str]

    @staticmethod
    def load(home: Home, file: Path | None = None) -> Accounts:
        """That file, else the home's own, else the one that is shipped. None is laid over another."""
        own = home.path / SHIPPED.name
        file = file or (own if own.exists() else SHIPPED)
        try:
            given = tomllib.loads(file.read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise CmscError(f"{file}: cannot read the accounts: {error.strerror}.") from None
        except (tomllib.TOMLDecodeError, UnicodeError) as error:
            raise CmscError(f'{file}: {error}. Write each account as `105 = "name"`, in TOML. See {SHIPPED}.') from None
        if unknown := sorted(given.keys() - {*_NAMED, "charge_types"}):
            hint = nearest(unknown[0], (*_NAMED, "charge_types")) or " Charge types go under [charge_types]."
            raise CmscError(f"{file}: there is no entry {unknown[0]}.{hint}")
        by_type = given.get("charge_types", {})
        if not isinstance(by_type, dict):
            raise CmscError(f'{file}: write [charge_types], and under it lines such as `105 = "name"`.')
        for one, other in combinations(by_type, 2):
            first, second = _types(file, one), _types(file, other)
            if (first.start in second or second.start in first) and (len(first) == 1) == (len(second) == 1):
                raise CmscError(f"{file}: {one} and {other} overlap. Give each charge type one account.")
        settled, accrued, tax = (_account(file, name, given.get(name)) for name in _NAMED)
        accounts = {_types(file, types): _account(file, types, name) for types, name in by_type.items()}
        return Accounts(file, settled, accrued, tax, accounts)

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


def _types(file: Path, written: str) -> range:
    found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", written)
    if not found or not (types := range(int(found[1]), int(found[2] or found[1]) + 1)):
        raise CmscError(f"{file}: {written} is not a charge type. Write it as 105, or a range as 106-108.")
    return types


def _account(file: Path, entry: str, name: object) -> str:
    if type(name) not in (str, int) or not str(name).strip():
        raise CmscError(f'{file}: {entry} needs an account. Write it as `{entry} = "name"`.')
    return str(name)
