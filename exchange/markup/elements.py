"""Builds XML and HTML as trees, so that a user's text cannot become markup."""

from xml.etree.ElementTree import Element, SubElement

from exchange.inputs.text import printable


def add(parent: Element, tag: str, text: str = "", /, **attributes: str) -> Element:
    """Add a child element, spelling out any character that XML forbids. `class_` sets `class`."""
    values = {name.rstrip("_"): printable(value) for name, value in attributes.items()}
    element = SubElement(parent, tag, values)
    element.text = "\n".join(map(printable, text.expandtabs().split("\n")))
    return element
