"""A real QuickFIX initiator, run as a program: `python quickfix_driver.py SETTINGS`.

It sends each line of its input, such as `35=D|11=A|...`, and prints a line for each message that
passed its validation (`in ...`) and each that it sent (`out ...`). It logs out at end of input.
"""

import os
import sys

import quickfix


def show(word, text=""):
    os.write(1, f"{word} {text}\n".replace("\x01", "|").encode())


class Application(quickfix.Application):
    def onCreate(self, session):  # noqa: N802
        pass

    def onLogon(self, session):  # noqa: N802
        show("logon")

    def onLogout(self, session):  # noqa: N802
        pass

    def _sent(self, message, session):
        show("out", message.toString())

    def _received(self, message, session):
        show("in", message.toString())

    toAdmin = toApp = _sent  # noqa: N815
    fromAdmin = fromApp = _received  # noqa: N815


def main():
    application, settings = Application(), quickfix.SessionSettings(sys.argv[1])
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings)
    (session,) = settings.getSessions()
    initiator.start()
    for line in sys.stdin:
        message = quickfix.Message()
        for tag, value in (field.split("=", 1) for field in line.strip().split("|")):
            (message.getHeader() if tag == "35" else message).setField(int(tag), value)
        quickfix.Session.sendToTarget(message, session)
    initiator.stop()
    os._exit(0)  # QuickFIX's destructors do not survive the interpreter's shutdown


if __name__ == "__main__":
    main()
