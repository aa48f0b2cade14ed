"""What must hold after every command."""


class ViolationError(AssertionError):
    def __init__(self, kind, details=""):
        super().__init__(details or kind)
        self.kind = kind


class Checker:
    def __init__(self, engine):
        self.engine = engine

    def before(self, command):
        pass

    def after(self, command, events):
        pass
