"""The ports on which orders are entered, each with a policy drawn at random."""

from dataclasses import fields, replace

from exchange.core.policy import Account, AfterSlide, MinimumQuantityMode, Policy, Protocol
from exchange.core.terms import SelfMatch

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
    "self_match": [*list(SelfMatch)[:3], *[None] * 9],
    "self_match_group": GROUPS,
}
# Any other choice is on or off, so a new switch is drawn with no change here.
_SWITCHES = [
    each.name
    for each in fields(Policy)
    if each.name not in (*_CHOICES, "protocol", "trade_now_attribute")
]


def draw_accounts(rng):
    """Three accounts for each kind of port. The first of them may enter any order."""
    accounts = {}
    for port, policy in POLICIES.items():
        accounts[port] = []
        for number in range(3):
            choices = {name: rng.choice(values) for name, values in _CHOICES.items()}
            choices |= {name: rng.random() < 0.4 for name in _SWITCHES}
            if not number:
                choices |= {"market_maker": True, "midpoint_trade_now": True}
            accounts[port].append(Account(f"{port}-{number}", port, replace(policy, **choices)))
    return accounts
