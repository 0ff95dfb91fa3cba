"""Why an apply did not go through."""

from core.errors import Conflict, NotFound, Problem


class BadDocument(Problem):
    code = "bad_document"
    status = 500


class ForeignFolder(Conflict):
    code = "foreign_configuration"


class FolderUnusable(Problem):
    code = "folder_unusable"
    status = 500


class SwitchDown(Problem):
    code = "switch_unreachable"
    status = 503


class ApplyFailed(Problem):
    """The switch answers, but does not run what it was given."""

    code = "apply_failed"
    status = 502


class ProfileDown(ApplyFailed):
    code = "profile_down"

    def __init__(self, profile: str, port: int) -> None:
        super().__init__(
            f"The SIP profile {profile} did not start on port {port}. "
            "The port may be taken, or the address may not be one of the switch's host.",
        )
        self.profile = profile


class GenerationNotFound(NotFound):
    code = "generation_not_found"
