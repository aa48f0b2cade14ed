"""The generator has no blind spots. What it drew is read from its commands, not from its plans."""

from collections import Counter, defaultdict
from dataclasses import fields

import pytest

from exchange.core import commands
from exchange.core.eligibility import Attribute, table_for, takes
from exchange.core.events import Accepted
from exchange.core.policy import AfterSlide, Policy
from exchange.core.routing.strategies import STRATEGIES
from exchange.core.rulebook import EDITIONS
from exchange.core.terms import GOOD_TILL_CANCELED, Peg, Side, Terms, TimeInForce
from tests.combinations.combinations import allowed_pairs, pairs_of
from tests.combinations.regimes import Turns, regimes
from tests.combinations.runner import Runner
from tests.combinations.setups import YEARS, setup_for
from tests.combinations.values import VALUES
from tests.support.disconnects import Disconnect

PILOT_GROUPS = ("pilot group 1", "pilot group 2", "pilot group 3")
REGIMES = [
    *("no pilot group", *PILOT_GROUPS),
    *("short sale test", "bands", "halt", "locked", "crossed", "one-sided", "under $1"),
    *("venue latency", "open", "close"),
]
MOST_SEEDS = 900
COMMANDS = 500


def attributes_of(enter, instructed, table):
    terms, policy = enter.terms, enter.account.policy
    present = {
        Attribute.ORDER_TYPE: True,
        Attribute.IOC: terms.time_in_force is TimeInForce.IOC,
        Attribute.ISO: terms.sweep,
        Attribute.ATTRIBUTION: terms.attributable,
        Attribute.MINIMUM_QUANTITY: terms.minimum_quantity,
        Attribute.RESERVE: terms.max_floor,
        Attribute.PRIMARY_PEG: terms.peg is Peg.PRIMARY,
        Attribute.MARKET_PEG: terms.peg is Peg.MARKET,
        Attribute.MIDPOINT_PEG: terms.peg is Peg.MIDPOINT,
        Attribute.DISCRETION: terms.discretion_price or terms.discretion_peg,
        Attribute.ROUTING: terms.route,
        Attribute.CROSS: terms.cross,
        Attribute.GTC: terms.time_in_force in GOOD_TILL_CANCELED,
        Attribute.TRADE_NOW: terms.trade_now,
        Attribute.MIDPOINT_TRADE_NOW_BY_ORDER: terms.midpoint_trade_now,
        Attribute.CONTINUOUS_BOOK: terms.continuous_book,
    }
    for attribute, used in (
        (Attribute.TRADE_NOW_INSTRUCTION, instructed),
        (Attribute.MIDPOINT_TRADE_NOW_BY_PORT, policy.midpoint_trade_now),
        (Attribute.TRADE_NOW_BY_PORT, policy.trade_now or policy.midpoint_trade_now),
    ):
        present[attribute] = used and takes(terms, attribute, policy, table)
    return [attribute for attribute in table.get(terms.order_type, ()) if present[attribute]]


class Drawn:
    """Runs seeds of an edition until nothing is missing. They share their turns, to be quick."""

    def __init__(self, edition):
        self.edition = EDITIONS[edition]
        self.allowed = set(allowed_pairs(self.edition))
        self.regimes = [it for it in REGIMES if self.edition.tick_pilot or it not in PILOT_GROUPS]
        self.pairs, self.accepted = defaultdict(set), set()
        self.orders, self.kinds, self.answers = [], set(), Counter()
        turns = Turns(share=0.8)
        for setup in map(setup_for, range(MOST_SEEDS)):
            if setup.edition == edition and self._may_add(setup):
                print("seed", setup.seed)
                self._run(Runner(setup), turns)

    def missing(self):
        return {name: left for name in self.regimes if (left := self.allowed - self.pairs[name])}

    def _may_add(self, setup):
        """Once only rare regimes are left, seeds that cannot come to them are passed over."""
        missing = set(self.missing())
        missing -= {f"pilot group {n}" for n in {1, 2, 3} - {setup.security.tick_pilot_group}}
        missing -= {"open"} if setup.start[-8:] > "09:30" else set()
        missing -= {"close"} if not "15:00" < setup.start[-8:] < "16:00" else set()
        return bool(missing or self.allowed - self.accepted)

    def _run(self, runner, turns):
        runner.checker.before = runner.checker.after = lambda *_: None  # only draws are judged
        last = None
        for command in runner.generate(COMMANDS, turns):
            self.kinds.add(type(command))
            if last:
                self._note(*last, following=command)
            now = regimes(runner.book) if type(command) is commands.Enter else None
            events = runner.send(command)
            last = now and (command, now, events[0])

    def _note(self, enter, now, answer, following):
        instructed = type(following) is commands.TradeNow and following.order_id == answer.order.id
        attributes = attributes_of(enter, instructed, table_for(self.edition))
        pairs = {(enter.terms.order_type, pair) for pair in pairs_of(attributes)}
        for regime in now:
            self.pairs[regime] |= pairs
        self.orders.append(enter)
        self.answers[type(answer)] += 1
        if type(answer) is Accepted:
            self.accepted |= {each for each in pairs if len(each[1]) == 2 or each in self.allowed}


@pytest.fixture(
    scope="module",
    params=[pytest.param(year, marks=pytest.mark.xdist_group(year)) for year in YEARS],
)
def drawn(request):
    return Drawn(request.param)


def test_every_attribute_has_values():
    assert [each for each in Attribute if not VALUES.get(each)] == []


def test_every_allowed_pair_is_drawn_in_every_regime(drawn):
    assert drawn.missing() == {}


def test_the_pairs_that_are_accepted_are_those_that_are_allowed(drawn):
    assert drawn.accepted == drawn.allowed


def test_most_orders_are_accepted(drawn):
    assert drawn.answers[Accepted] > 0.75 * len(drawn.orders)


def test_every_term_side_routing_option_and_choice_of_a_port_is_drawn(drawn):
    terms = {order.terms for order in drawn.orders}
    policies = {order.account.policy for order in drawn.orders}
    lacking = () if drawn.edition.self_match_levels else ("continuous_book", "self_match_level")
    for things, names in (terms, Terms._fields), (policies, [f.name for f in fields(Policy)]):
        same = {name for name in names if len({getattr(it, name) for it in things}) < 2}
        assert same <= set(lacking)
    gone = () if drawn.edition.good_till_canceled else GOOD_TILL_CANCELED
    assert {each.time_in_force for each in terms} == set(TimeInForce) - set(gone)
    assert {each.after_lock for each in policies} == set(AfterSlide)
    assert {order.side for order in drawn.orders} == set(Side)
    options = {STRATEGIES[each.route] for each in terms if each.route}
    later = {"MIDP": drawn.edition.midp, "LSTY": "LSTY" in drawn.edition.later_routing_options}
    assert options >= {each for name, each in STRATEGIES.items() if later.get(name, True)}


def test_every_kind_of_command_is_drawn(drawn):
    kinds = {
        each
        for each in vars(commands).values()
        if isinstance(each, type) and issubclass(each, commands.Command)
    }
    bases = {commands.Command, commands.Operation}
    timers = {commands.Expire, commands.ChildAnswered, commands.Alarm}
    listing = {commands.ListSymbol}  # a run has one symbol
    ipo = {commands.AnnounceIpo, commands.ReleaseIpo, commands.PostponeIpo}
    # The sequencer's slices. A Disconnect is made of the last two, and test_due_cancels.py has all.
    slices = {commands.TickToStep, commands.CancelDue, commands.Settle}
    lacking = set() if drawn.edition.ipo_cross else ipo
    assert drawn.kinds == kinds - bases - timers - listing - slices - lacking | {Disconnect}
