"""Builds the feed from the settings, and opens its MoldUDP64 and file outlets."""

import asyncio
import socket
from contextlib import AsyncExitStack

from exchange.core.trading_day.schedule import Calendar
from exchange.feeds.itch.feed import Feed
from exchange.feeds.itch.mold import Address, MoldOutlet
from exchange.feeds.itch.recording import Recorder
from exchange.gateways.services import Services
from exchange.inputs.text import InputError
from exchange.listening import ListenError
from exchange.settings import Settings
from exchange.settings.feeds import FEED_PROTOCOLS, split_address
from protocols.itch import MAX_LOCATE


def feed_for(settings: Settings, services: Services, calendar: Calendar) -> Feed | None:
    """Build the feed, or return None if the settings give it no outlet."""
    has_port = any(port.protocol in FEED_PROTOCOLS for port in settings.ports)
    if not (has_port or settings.itch.mold_addresses or settings.itch.record_folder):
        return None
    if len(settings.symbols) > MAX_LOCATE:
        raise InputError(f"symbols: ITCH can number at most {MAX_LOCATE:,}; remove some")
    ports = (port for port in settings.ports if port.market_maker and port.firm)
    firms = {firm for port in ports for firm in (port.firm, *port.firms) if firm}
    recorded_hours = bool(settings.replay.files) and settings.clock.schedule == "always-open"
    return Feed(services, calendar, firms, settings.replay.directory(), recorded_hours)


async def open_outlets(
    stack: AsyncExitStack, feed: Feed, settings: Settings, resumed: bool = False
) -> MoldOutlet | None:
    """Open the recorder and the MoldUDP64 outlet, if set. They close with the stack."""
    recorder = outlet = None
    if settings.itch.record_folder:
        recorder = Recorder(feed.stream, settings.itch.record_folder)
        stack.callback(recorder.close)
    if settings.itch.mold_addresses:
        udp = stack.enter_context(_bind(settings.host, settings.itch.mold_request_port))
        addresses = [_resolve(each, udp.family) for each in settings.itch.mold_addresses]
        outlet = await _serve(udp, MoldOutlet(feed.stream, list(dict.fromkeys(addresses))))
        stack.push_async_callback(_close, outlet)
        if resumed:
            outlet.resume()
    for each in (recorder, outlet):  # only now that neither can fail to open
        if each is not None:
            feed.attach(each)
    return outlet


async def _serve(udp: socket.socket, outlet: MoldOutlet) -> MoldOutlet:
    await asyncio.get_running_loop().create_datagram_endpoint(lambda: outlet, sock=udp)
    return outlet


async def _close(outlet: MoldOutlet) -> None:
    outlet.close()
    await asyncio.sleep(0)  # A transport closes its socket on the next turn of the loop.


def _bind(host: str, port: int) -> socket.socket:
    udp = None
    try:
        family, kind, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM))
        udp = socket.socket(family, kind)
        udp.bind(address)
    except OSError as error:
        if udp is not None:
            udp.close()
        raise ListenError(
            f"itch.mold_request_port: cannot listen on {host} UDP port {port}: {error.strerror}; "
            "set another port (0 picks a free one)"
        ) from None
    return udp


def _resolve(address: str, family: int) -> Address:
    try:
        return socket.getaddrinfo(*split_address(address), family, socket.SOCK_DGRAM)[0][4]
    except (OSError, UnicodeError) as error:
        kind = "IPv6" if family == socket.AF_INET6 else "IPv4"
        why = f'"{address}" has no {kind} address, which "host" calls for: {error}'
        raise InputError(f"itch.mold_addresses: {why}") from None
