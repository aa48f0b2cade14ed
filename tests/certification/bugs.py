"""Checks that a client with a bug fails its case, in the expected words."""

import asyncio

from tests.support.certification import certify_directly, failures


async def assert_each_fails(bugs, **settings):
    """Each bug is a client, its protocol, the case, and words from what the report says."""
    runs = (certify_directly(on, {case}, bug, **settings) for bug, on, case, _ in bugs)
    for (outcome, _), (*_, number, words) in zip(await asyncio.gather(*runs), bugs, strict=True):
        assert words in failures(outcome)[number], failures(outcome)
