"""Reads FLITE's replies, where one ExecType may answer several kinds of request."""

from typing import Final

from exchange.clients.base import Report, ReportKind
from exchange.clients.fix_reports import Request, Requests, as_text, report_kind
from protocols.fix import Fields, codes, tags
from protocols.fix.message import read_number, require

_SYSTEM_EVENTS: Final = {codes.DAY_STARTED: "S", codes.DAY_ENDED: "E"}  # as on OUCH and RASH


class FliteRequests(Requests):
    def __init__(self) -> None:
        super().__init__()
        # A Cancel Reject has no ClOrdID, so it is for the oldest of these with its OrigClOrdID.
        self._unanswered: dict[bytes, Request] = {}

    def add(self, request: Request, number: int) -> None:
        if request.kind == codes.CANCEL_REQUEST or request.answer is ReportKind.TRADE_NOW:
            self.by_number[number] = request  # the order keeps its ClOrdID
            return
        super().add(request, number)
        if request.previous and self.by_id[request.cl_ord_id] is request:
            self._unanswered[request.cl_ord_id] = request

    def read(self, fields: Fields) -> Report:
        if fields[tags.MSG_TYPE] != codes.SYSTEM_EVENT:
            return super().read(fields)
        code = _SYSTEM_EVENTS.get(fields.get(tags.TRAD_SES_STATUS, b""))
        return Report(ReportKind.SYSTEM_EVENT, code=code, fields=as_text(fields))

    def classify(self, report: Fields) -> tuple[ReportKind, bytes]:
        cl_ord_id = report[tags.CL_ORD_ID]
        if tags.ORIG_CL_ORD_ID in report and (request := self._unanswered.pop(cl_ord_id, None)):
            return request.answer, cl_ord_id
        if report.get(tags.EXEC_RESTATEMENT_REASON) == codes.REPRICED:
            return ReportKind.PRIORITY_UPDATED, cl_ord_id
        return report_kind(report), cl_ord_id

    def canceled_shares(self, report: Fields, order: Request | None) -> int | None:
        if tags.ORIG_CL_ORD_ID not in report:
            return super().canceled_shares(report, order)
        if order is None or order.previous is None:
            return None
        return int(order.previous.fields[tags.ORDER_QTY]) - read_number(report, tags.ORDER_QTY)

    def refused_request(self, reject: Fields) -> Request | None:
        require(reject, (tags.ORIG_CL_ORD_ID,))
        for request in list(self._unanswered.values()):
            if request.refused:  # by a session Reject
                del self._unanswered[request.cl_ord_id]
            elif request.previous and request.previous.cl_ord_id == reject[tags.ORIG_CL_ORD_ID]:
                return self._unanswered.pop(request.cl_ord_id)
        return None
