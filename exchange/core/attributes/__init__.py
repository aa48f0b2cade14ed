"""The Order Attributes of Rule 4703."""
