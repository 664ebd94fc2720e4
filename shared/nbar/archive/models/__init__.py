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
from nbar.archive.models.bulk import EPOCHS, LINES, PROFILES, RESULTS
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
    Status,
    Summary,
)
from nbar.archive.models.drafts import DraftChunk, DraftFile
from nbar.archive.models.equipment import EquipmentEntry
from nbar.archive.models.logos import TeamLogo
from nbar.archive.models.profiles import UploadProfile
from nbar.archive.models.records import Place, Record
from nbar.archive.models.webhooks import Delivery, Webhook

__all__ = [
    "EPOCHS",
    "LINES",
    "PROFILES",
    "RESULTS",
    "AuditEvent",
    "Base",
    "BrowserSession",
    "Campaign",
    "Delivery",
    "Digest",
    "DraftChunk",
    "DraftFile",
    "EquipmentEntry",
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
    "SignInAttempts",
    "Status",
    "Summary",
    "Team",
    "TeamLogo",
    "Token",
    "UploadProfile",
    "Webhook",
]
