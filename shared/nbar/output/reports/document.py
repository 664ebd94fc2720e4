"""What the writers of text, HTML, PDF and XLSX take: any list of blocks under a name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from nbar.i18n.language import Language
from nbar.output.reports.blocks import Block
from nbar.version import VERSION


def _no_plot(name: str) -> bytes:
    raise LookupError(f"the document has the figure {name}, but no function that draws it")


@dataclass(frozen=True)
class Document:
    name: str
    subtitle: str
    language: Language
    blocks: Sequence[Block]
    svg: Callable[[str], bytes] = _no_plot  # draws the plot that a figure names
    footer: str = f"nbar {VERSION}"  # of each page of a PDF
    created_at: datetime | None = None
    logo_png: bytes | None = None
