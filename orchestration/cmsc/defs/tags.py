"""What a Dagster run says of itself, on its page."""

from importlib.metadata import version

RELEASE = version("cmsc-warehouse")

TODAY_TAG = "cmsc/today"  # the date on which it was asked for, which decides what is due
RELEASE_TAG = "cmsc/release"  # of the UI that queued it, which a worker must have too
SETTLES_TAG = "cmsc/settles"  # its days or periods, in words
USER_TAG = "cmsc/user"  # who launched it in the UI, as an authenticating proxy named them
WHY_TAG = "cmsc/why"  # one sentence, which the versions that it publishes keep as their reason
