"""Why the archive refuses a request that is well formed."""


class ArchiveError(Exception):
    pass


class NotFoundError(ArchiveError):
    """It does not exist, or the asker may not know that it does."""


class ForbiddenError(ArchiveError):
    pass


class ConflictError(ArchiveError):
    """The archive's present state does not allow it."""


class NotReadyError(ConflictError):
    """The results are still being computed."""


class WithdrawnError(ArchiveError):
    pass
