"""Names the template class behind each "form" in the data folder."""

from typing import Final

from exchange.gateways.fix.flite.template import FliteTemplate
from exchange.gateways.fix.inet.template import InetTemplate
from exchange.gateways.ouch42.template import Ouch42Template
from exchange.gateways.ouch50.order import Ouch50Template
from exchange.gateways.tickets import OrderTemplate

TEMPLATES: Final[dict[str, type[OrderTemplate]]] = {
    "ouch42": Ouch42Template,
    "ouch50": Ouch50Template,
    "fix": InetTemplate,
    "flite-fix": FliteTemplate,
}
