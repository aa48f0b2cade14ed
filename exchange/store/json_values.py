"""Writes the plain values of a stored record as JSON."""

import json
from typing import Any, Final

Plain = dict[str, Any]

to_json: Final = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
