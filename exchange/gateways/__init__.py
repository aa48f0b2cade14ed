"""One asyncio gateway for each protocol: message to command, event to message."""
