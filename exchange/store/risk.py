"""Saves and loads the kill switches and the exposure. Open orders are counted again at a start."""

from exchange.risk.checks import Checks
from exchange.risk.manager import RiskManager
from exchange.settings import Settings
from exchange.store.tables import Tables


def save_risk(tables: Tables, risk: RiskManager) -> None:
    if not risk.unsaved:
        return
    risk.unsaved = False
    rows = [
        {"kind": it.kind, "name": it.name, "tripped": it.tripped, "executed": it.executed}
        | {"after_match": it.after_match if it.settings else None}
        for it in risk.checks.values()
    ]
    tables.put("risk", {"day": risk.day, "checks": rows})
    tables.put("risk/share_values", list(risk.share_values.items()))


def load_risk(tables: Tables, risk: RiskManager, settings: Settings, match_number: int) -> None:
    """Load what was stored. A table that is new in the settings counts from now on."""
    for checks in risk.checks.values():
        checks.after_match = match_number
    if (stored := tables.get("risk")) is None:
        return
    risk.day, risk.unsaved = stored["day"], True
    risk.share_values = dict(tables.get("risk/share_values") or ())
    ports = {port.name for port in settings.ports if port.takes_orders}
    for row in stored["checks"]:
        key = row["kind"], row["name"]
        if key in risk.checks and row["after_match"] is not None:
            checks = risk.checks[key]
            checks.executed, checks.after_match = row["executed"], row["after_match"]
        if row["tripped"] and (row["kind"] == "firm" or row["name"] in ports):
            risk.checks.setdefault(key, Checks(*key)).tripped = True
