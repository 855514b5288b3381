"""Messages advise the command line's options. In the UI they must advise what can be done there."""

from __future__ import annotations

import re

from cmsc.defs.resources import OPTIONS
from cmsc.store.reading import ASK_FOR_RULES

SETTLE = re.compile(r"`cmsc settle INPUT --from (\S+) --to ([^\s`]+)(?: --run (\w+))?([^`]*)`")
OTHER_COMMAND = re.compile(r"(`cmsc (?!settle)[^`]*`)")


def for_the_ui(message: str) -> str:
    """A command that the UI has no button for, such as `cmsc lock --undo`, is left whole."""
    pieces = OTHER_COMMAND.split(SETTLE.sub(_launch, message))
    return "".join(piece if OTHER_COMMAND.fullmatch(piece) else _without_flags(piece) for piece in pieces)


def _launch(command: re.Match[str]) -> str:
    first, last, run, options = command.groups()
    flags, _, rules = options.partition(" --rules ")  # A launch takes the home's rules file by itself.
    needed = flags.split() + ["their own rules file as `rules` in cmsc.toml"] * (rules == ASK_FOR_RULES[1])
    using = f", with {' and '.join(needed)}" if needed else ""
    return f"the partitions `[{first}...{last}]` of the run `{run or 'preliminary'}`{using}"


def _without_flags(text: str) -> str:
    text = re.sub(r"(?:`cmsc settle )?--run (\w+)`?", r"the partitions of the run `\1`", text)
    text = re.sub(r"--allow ([a-z-]+)", r"the Launchpad's `allow: [\1]`", text)
    for option in OPTIONS:
        text = re.sub(rf"--{option.replace('_', '-')}\b", f"the Launchpad's `{option}`", text)
    text = re.sub(r"--date-order (dmy|mdy)", r'`date_order = "\1"` in cmsc.toml', text)
    return text.replace("--own-data", "`own_data = true` in cmsc.toml")
