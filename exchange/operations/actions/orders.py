"""Actions on one order or one trade."""

from typing import Annotated

from pydantic import Field

from exchange.core.events import Broken
from exchange.core.reasons import BreakCause
from exchange.core.terms import MAX_SHARES
from exchange.inputs.problems import Table
from exchange.inputs.values import whole
from exchange.operations.actions import values
from exchange.operations.operator import Operator
from exchange.operations.views.orders import BrokenTrade, OrderState, find_history, order_state


class Fill(Table):
    """Executes a resting order at its ranked price, out of turn, in whole or in part."""

    shares: Annotated[int, whole(1, MAX_SHARES)] | None = Field(None, description="by default, all")

    def apply(self, exchange: Operator, order_id: int) -> OrderState:
        exchange.fill(find_history(exchange, order_id).order.id, self.shares)
        return order_state(find_history(exchange, order_id))


class SupervisoryCancel(Table):
    """Cancels an order although its client did not ask."""

    def apply(self, exchange: Operator, order_id: int) -> OrderState:
        exchange.cancel(find_history(exchange, order_id).order.id)
        return order_state(find_history(exchange, order_id))


class Break(Table):
    """Breaks a trade, once. Its shares do not return to the book."""

    cause: values.Cause = BreakCause.ERRONEOUS

    def apply(self, exchange: Operator, match_number: int) -> BrokenTrade:
        events = exchange.break_trade(match_number, self.cause)
        return BrokenTrade(order_ids=[each.order.id for each in events if isinstance(each, Broken)])
