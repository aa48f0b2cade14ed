"""How a check fails."""


class ViolationError(AssertionError):
    """The core broke a rule. Findings of one `kind` are counted together."""

    def __init__(self, kind, *subjects):
        about = (getattr(each, "order", each) for each in subjects)
        tokens = " and ".join(order.token.decode() for order in about)
        super().__init__(f"{kind}: {tokens}" if tokens else kind)
        self.kind = kind


def require(holds, kind, *subjects):
    """`subjects` are the orders concerned, or their events or entries."""
    if not holds:
        raise ViolationError(kind, *subjects)
