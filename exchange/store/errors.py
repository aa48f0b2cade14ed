"""The errors that the data folder can raise."""

from exchange.inputs.text import InputError


class FolderError(InputError):
    """The folder cannot be used, and has not been changed."""


class DamageError(Exception):
    """The stored data is inconsistent."""


class StorageError(InputError):
    """A batch could not be stored, so the exchange has stopped."""
