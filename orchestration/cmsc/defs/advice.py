"""Messages advise the command line's options. In the UI they must advise what can be done there."""

from __future__ import annotations

import re

from cmsc.defs.resources import OPTIONS


def for_the_ui(message: str) -> str:
    message = re.sub(r"(?:`cmsc settle )?--run (\w+)`?", r"the partitions of the run `\1`", message)
    message = re.sub(r"--allow ([a-z-]+)", r"the Launchpad's `allow: [\1]`", message)
    for option in OPTIONS:
        message = re.sub(rf"--{option.replace('_', '-')}\b", f"the Launchpad's `{option}`", message)
    return re.sub(r"--(own-data|date-order)\b", lambda flag: f"`{flag[1].replace('-', '_')}` in cmsc.toml", message)
