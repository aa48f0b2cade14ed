"""The control API: JSON over HTTP, on the exchange's own event loop."""
