"""Remembers a FIX client's requests, so that a report can name the order's token."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from exchange.clients.base import Report, ReportKind
from exchange.clients.terms import to_dollars
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import read_number, require
from protocols.prices import parse_price

_KINDS: Final = {
    codes.PENDING_NEW: ReportKind.PENDING_NEW,
    codes.NEW: ReportKind.ACCEPTED,
    codes.PARTIALLY_FILLED: ReportKind.EXECUTED,
    codes.FILLED: ReportKind.EXECUTED,
    codes.CANCELED: ReportKind.CANCELED,
    codes.DONE_FOR_DAY: ReportKind.CANCELED,
    codes.RESTATED: ReportKind.CANCELED,
    codes.REPLACED: ReportKind.REPLACED,
    codes.PENDING_CANCEL: ReportKind.CANCEL_PENDING,
    codes.REJECTED: ReportKind.REJECTED,
}
_SHARES: Final = {
    ReportKind.ACCEPTED: tags.ORDER_QTY,
    ReportKind.EXECUTED: tags.LAST_SHARES,
    ReportKind.BROKEN: tags.LAST_SHARES,
    ReportKind.REPLACED: tags.LEAVES_QTY,
    ReportKind.MODIFIED: tags.LEAVES_QTY,
    ReportKind.PRIORITY_UPDATED: tags.LEAVES_QTY,
}


@dataclass(slots=True)
class Request:
    """A New Order, or a request to change `previous`."""

    kind: bytes
    cl_ord_id: bytes
    token: str
    fields: Fields  # of the order, as this request leaves it
    previous: "Request | None" = None
    answer: ReportKind = ReportKind.REPLACED  # what FLITE's reply to a replace is to be called
    executed: int = 0
    refused: bool = False
    finished: bool = False  # so the exchange takes its ClOrdID anew on a later day


class Requests:
    def __init__(self) -> None:
        self.by_number: dict[int, Request] = {}  # for a session Reject, which gives only that
        self.by_id: dict[bytes, Request] = {}
        self._latest: dict[str, Request] = {}

    def add(self, request: Request, number: int) -> None:
        self.by_number[number] = request
        known = self.by_id.get(request.cl_ord_id)
        if known is None or known.refused or (self.latest(known.token) or known).finished:
            self.by_id[request.cl_ord_id] = request
            if request.kind != codes.CANCEL_REQUEST:
                self._latest[request.token] = request

    def latest(self, token: str) -> Request | None:
        """Returns the latest request for an order.

        A replace counts from when it is sent until it is refused, as FIX chains them.
        """
        request = self._latest.get(token)
        while request and request.refused and request.previous and request.previous.token == token:
            request = request.previous
        return request

    def read(self, fields: Fields) -> Report:
        kind = fields[tags.MSG_TYPE]
        if kind == codes.EXECUTION_REPORT:
            return self._execution_report(fields)
        if kind == codes.CANCEL_REJECT:
            return self._cancel_reject(fields)
        if kind == codes.REJECT:
            return self._session_reject(fields)
        raise SessionRejectError(
            codes.INVALID_MSG_TYPE, None, "this client does not read this type"
        )

    def classify(self, report: Fields) -> tuple[ReportKind, bytes]:
        """Returns an Execution Report's kind, and the ClOrdID of its order."""
        kind, cl_ord_id = report_kind(report), report[tags.CL_ORD_ID]
        if kind in (ReportKind.CANCELED, ReportKind.CANCEL_PENDING):
            cl_ord_id = report.get(tags.ORIG_CL_ORD_ID, cl_ord_id)
        return kind, cl_ord_id

    def canceled_shares(self, report: Fields, order: Request | None) -> int | None:
        quantity = read_number(report, tags.ORDER_QTY)
        if report[tags.EXEC_TYPE] in (codes.CANCELED, codes.DONE_FOR_DAY):
            return quantity - read_number(report, tags.CUM_QTY)
        return int(order.fields[tags.ORDER_QTY]) - quantity if order else None

    def refused_request(self, reject: Fields) -> Request | None:
        require(reject, (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID))
        return self.by_id.get(reject[tags.CL_ORD_ID])

    def _token(self, cl_ord_id: bytes) -> str:
        request = self.by_id.get(cl_ord_id)
        return request.token if request else cl_ord_id.decode("latin-1")

    def _execution_report(self, fields: Fields) -> Report:
        require(fields, (tags.CL_ORD_ID, tags.EXEC_TYPE))
        kind, cl_ord_id = self.classify(fields)
        order = self.by_id.get(cl_ord_id)
        shares = read_number(fields, _SHARES[kind]) if kind in _SHARES else None
        if kind is ReportKind.CANCELED:
            shares = self.canceled_shares(fields, order)
        if order:
            _sync_order(order, kind, fields)
        price_tag = tags.LAST_PX if _SHARES.get(kind) == tags.LAST_SHARES else tags.PRICE
        price = _read_price(fields, price_tag) if kind in _SHARES else None
        return Report(
            kind,
            self._token(cl_ord_id),
            shares,
            None if price is None else to_dollars(price),
            _order_id(fields),
            _text(fields, tags.LIQUIDITY_FLAG if kind is ReportKind.EXECUTED else tags.TEXT),
            fields=as_text(fields),
        )

    def _cancel_reject(self, fields: Fields) -> Report:
        if request := self.refused_request(fields):
            request.refused = True
        return Report(
            ReportKind.CANCEL_REJECTED,
            self._token(fields[tags.ORIG_CL_ORD_ID]),
            order_id=_order_id(fields),
            code=_text(fields, tags.TEXT) or _text(fields, tags.CXL_REJ_REASON),
            fields=as_text(fields),
        )

    def _session_reject(self, fields: Fields) -> Report:
        kind, token = ReportKind.REJECTED, None
        if request := self.by_number.get(read_number(fields, tags.REF_SEQ_NUM)):
            request.refused, token = True, (request.previous or request).token
            kind = kind if request.kind == codes.NEW_ORDER else ReportKind.CANCEL_REJECTED
        return Report(kind, token, code=_text(fields, tags.TEXT), fields=as_text(fields))


def report_kind(fields: Fields) -> ReportKind:
    exec_type = fields[tags.EXEC_TYPE]
    if exec_type not in _KINDS:
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.EXEC_TYPE, "is not known")
    if fields.get(tags.EXEC_TRANS_TYPE) == codes.TRADE_BREAK:
        return ReportKind.BROKEN
    if exec_type == codes.RESTATED and tags.TEXT not in fields:  # no cancel reason
        return ReportKind.MODIFIED
    return _KINDS[exec_type]


def _sync_order(order: Request, kind: ReportKind, report: Fields) -> None:
    """Keep the order as the exchange has it, since a reduction must restate it."""
    order.executed = read_number(report, tags.CUM_QTY)
    order.finished = not read_number(report, tags.LEAVES_QTY)
    order.fields = order.fields | {tags.ORDER_QTY: b"%d" % read_number(report, tags.ORDER_QTY)}
    if kind is ReportKind.MODIFIED and tags.PRICE in report:
        order.fields[tags.PRICE] = report[tags.PRICE]
    if kind is ReportKind.REPLACED and order.previous and order.previous.token != order.token:
        order.previous.finished = True


def _read_price(fields: Fields, tag: bytes) -> int | None:
    try:
        return parse_price(fields[tag].decode()) if tag in fields else None
    except ValueError:
        raise SessionRejectError(codes.INCORRECT_FORMAT, tag, "is not a price") from None


def _order_id(fields: Fields) -> int | None:
    known = fields.get(tags.ORDER_ID, b"").isdigit()
    return read_number(fields, tags.ORDER_ID) if known else None


def _text(fields: Fields, tag: bytes) -> str | None:
    return fields[tag].decode("latin-1") if tag in fields else None


def as_text(fields: Fields) -> Mapping[str, str]:
    return {tag.decode(): value.decode("latin-1") for tag, value in fields.items()}
