"""What can go wrong with a switch. No message ever holds a password."""


class SwitchError(Exception):
    pass


class SwitchUnreachable(SwitchError):
    """No usable connection: refused, silent, closed, locked out, or not an Event Socket."""


class CommandFailed(SwitchError):
    """The switch answered, and the answer does not say that the command worked."""


class TooYoungToRestart(CommandFailed):
    """A profile cannot be restarted in its first ten seconds."""


class UnsafeArgument(SwitchError):
    """Text that the switch would read as more than one argument or command. Nothing was sent."""
