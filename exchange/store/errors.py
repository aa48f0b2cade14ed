"""How the data folder fails."""

from exchange.inputs.text import InputError


class FolderError(InputError):
    """The folder cannot be used, and has not been changed."""


class DamageError(Exception):
    """What is stored does not agree with itself."""


class StorageError(InputError):
    """A batch could not be stored, so the exchange has stopped."""
