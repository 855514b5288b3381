"""Table `todo`: the list as `cmsc todo` last made it, for clients that cannot make it themselves."""

from __future__ import annotations

from cmsc.store.tables import DATE, MONEY, TEXT, OutputColumn, OutputTable

TODO = OutputTable(
    "todo",
    "What needs a person, by deadline. Other clients than `cmsc` see it as `cmsc todo` last listed it.",
    "rowid",
    (
        OutputColumn("due", DATE, "The deadline, if a rule sets one."),
        OutputColumn("kind", TEXT, "Such as question, refused, run, close, notice, case, invoice or finding."),
        OutputColumn("subject", TEXT, "What is to be done."),
        OutputColumn("amount", MONEY, "The dollars at stake, once they are known."),
        OutputColumn("command", TEXT, "The command that deals with it."),
    ),
)
