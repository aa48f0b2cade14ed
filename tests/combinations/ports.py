"""The ports on which orders are entered, each with a policy drawn at random."""

from dataclasses import fields, replace

from exchange.core.policy import (
    Account,
    AfterSlide,
    LateLimit,
    MinimumQuantityMode,
    Policy,
    Protocol,
)
from exchange.core.terms import SelfMatch, SelfMatchLevel

OUCH_5 = "OUCH5"
# A port of each kind, with no choice made that would bar an order.
POLICIES = {
    **{protocol.value: Policy(protocol, market_maker=True) for protocol in Protocol},
    OUCH_5: Policy(Protocol.OUCH, market_maker=True, trade_now_attribute=True),
}
GROUPS = ["", "", "G1", "G2"]

_CHOICES = {
    "market_maker": [True, True, False],
    "after_cross": [AfterSlide.CANCEL, AfterSlide.REMAIN],  # only a lock may display: 4702(b)(1)(B)
    "after_lock": list(AfterSlide),
    "minimum_quantity_mode": list(MinimumQuantityMode),
    "post_only_cancel_on_away": [True, False, False, False],
    "post_only_cancel_on_book": [True, False, False, False],
    "organization": ["", "O1", "O1", "O2"],
    "affiliate": ["", "A1", "A1", "A2"],
    "late_limit": list(LateLimit),
    "joins_extended_close": [True, True, False],
    "self_match_group": GROUPS,
}
# Any other choice is on or off, so a new switch is drawn with no change here.
_SWITCHES = [
    each.name
    for each in fields(Policy)
    if each.name
    not in (*_CHOICES, "protocol", "trade_now_attribute", "self_match", "self_match_level")
]


def ports_of(edition):
    return [port for port in POLICIES if edition.qix or port != Protocol.QIX]


def self_match_choices(edition):
    """Give the strategies and the levels that an edition has."""
    if edition.self_match_levels:
        return list(SelfMatch), list(SelfMatchLevel)
    return [each for each in SelfMatch if each is not SelfMatch.USE_REMOVER], [SelfMatchLevel.FIRM]


def draw_accounts(rng, edition):
    """Three accounts for each kind of port. The first of them may enter any order."""
    accounts = {}
    strategies, levels = self_match_choices(edition)
    # Since there have been levels, both orders must ask for prevention.
    strategies += [None] * (4 if edition.self_match_levels else 9)
    offered = _CHOICES | {"self_match": strategies, "self_match_level": levels}
    for port in ports_of(edition):
        accounts[port], policy = [], POLICIES[port]
        for number in range(3):
            choices = {name: rng.choice(values) for name, values in offered.items()}
            choices |= {name: rng.random() < 0.4 for name in _SWITCHES}
            if not number:
                choices |= {"market_maker": True, "midpoint_trade_now": True}
            accounts[port].append(Account(f"{port}-{number}", port, replace(policy, **choices)))
    return accounts
