"""Renders the OpenAPI document as one page, with no script and nothing from the internet."""

import json
from html import escape
from typing import Any, Final

_Json = dict[str, Any]

_STYLE: Final = """
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 54rem; margin: 2rem auto; padding: 0 1rem }
h3, td:first-child { font-family: ui-monospace, monospace }
h3 { margin: 2rem 0 .25rem } p { margin: .25rem 0 }
table { border-collapse: collapse; width: 100% }
td { border-top: 1px solid #8884; padding: .2rem 1rem .2rem 0; vertical-align: top; width: 30% }
"""


def render_reference(document: _Json) -> str:
    title, description = (escape(document["info"][key]) for key in ("title", "description"))
    routes = (
        _route(method, path, operation)
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
    )
    schemas = (_schema(*item) for item in document["components"]["schemas"].items())
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style>'
        f'<h1>{title}</h1><p>{description} For tools: <a href="openapi.json">openapi.json</a>.</p>'
        f"<h2>Routes</h2>{''.join(routes)}<h2>Objects</h2>{''.join(schemas)}</html>"
    )


def _route(method: str, path: str, operation: _Json) -> str:
    rows = [
        _row(each["name"], each["schema"], f"in the {each['in']}")
        for each in operation.get("parameters", ())
    ]
    parts = {"body": operation.get("requestBody"), "reply": operation["responses"]["200"]}
    for name, part in parts.items():
        if part:
            rows.append(_row(name, part["content"]["application/json"]["schema"]))
    heading = f"<h3>{method.upper()} {escape(path)}</h3><p>{escape(operation['description'])}</p>"
    return f"{heading}<table>{''.join(rows)}</table>"


def _schema(name: str, schema: _Json) -> str:
    fields = schema.get("properties", {"one of": schema})
    rows = "".join(_row(*item) for item in fields.items())
    return f'<h3 id="{escape(name)}">{escape(name)}</h3><table>{rows}</table>'


def _row(name: str, schema: _Json, remark: str = "") -> str:
    default = "" if schema.get("default") is None else f"default {json.dumps(schema['default'])}"
    remarks = "; ".join(filter(None, (remark, schema.get("description"), default)))
    return f"<tr><td>{escape(name)}</td><td>{_type(schema)}</td><td>{escape(remarks)}</td></tr>"


def _type(schema: _Json) -> str:
    if "$ref" in schema:
        name = escape(schema["$ref"].rpartition("/")[2])
        return f'<a href="#{name}">{name}</a>'
    if "anyOf" in schema:
        return " or ".join(map(_type, schema["anyOf"]))
    if "items" in schema:
        return f"list of {_type(schema['items'])}"
    return escape(", ".join(schema.get("enum", ())) or schema.get("type", "any"))
