"""The archive's tables. Importing this package puts them all in `Base.metadata`."""

from nbar.archive.models.access import (
    AuditEvent,
    BrowserSession,
    Invitation,
    Person,
    ResetLink,
    Role,
    SignInAttempts,
    Team,
    Token,
)
from nbar.archive.models.base import Base
from nbar.archive.models.bulk import EPOCHS, LINES, PROFILES, RESULTS, SERIES_RESULTS, VISITS
from nbar.archive.models.campaigns import (
    Campaign,
    Digest,
    IdempotencyKey,
    Job,
    Listing,
    Original,
    OriginalChunk,
    Publication,
    Revision,
    RevisionFile,
    Summary,
)
from nbar.archive.models.drafts import DraftChunk, DraftFile
from nbar.archive.models.equipment import EquipmentEntry
from nbar.archive.models.jobs import AnyJob, Status
from nbar.archive.models.logos import TeamLogo
from nbar.archive.models.profiles import UploadProfile
from nbar.archive.models.records import Place, Record
from nbar.archive.models.series import (
    Alarm,
    Checkpoint,
    Computation,
    ComputedDay,
    FileDay,
    Series,
    SeriesChange,
    SeriesFile,
    SeriesJob,
    SeriesState,
)
from nbar.archive.models.webhooks import Delivery, Webhook

__all__ = [
    "EPOCHS",
    "LINES",
    "PROFILES",
    "RESULTS",
    "SERIES_RESULTS",
    "VISITS",
    "Alarm",
    "AnyJob",
    "AuditEvent",
    "Base",
    "BrowserSession",
    "Campaign",
    "Checkpoint",
    "Computation",
    "ComputedDay",
    "Delivery",
    "Digest",
    "DraftChunk",
    "DraftFile",
    "EquipmentEntry",
    "FileDay",
    "IdempotencyKey",
    "Invitation",
    "Job",
    "Listing",
    "Original",
    "OriginalChunk",
    "Person",
    "Place",
    "Publication",
    "Record",
    "ResetLink",
    "Revision",
    "RevisionFile",
    "Role",
    "Series",
    "SeriesChange",
    "SeriesFile",
    "SeriesJob",
    "SeriesState",
    "SignInAttempts",
    "Status",
    "Summary",
    "Team",
    "TeamLogo",
    "Token",
    "UploadProfile",
    "Webhook",
]
