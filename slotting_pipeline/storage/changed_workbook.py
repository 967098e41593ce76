"""Whether someone has changed a plan's workbook. No library can save one again without losing something."""

import hashlib
import io
import zipfile
from datetime import date

from slotting_pipeline.storage.store import Store

WORKBOOK = "plan.xlsx"
_OUR_WRITER = b"<AppVersion>12.0000</AppVersion>"


def has_changed_workbook(store: Store, period: date) -> bool:
    path = store.plan_folder(period) / WORKBOOK
    if not path.exists():
        return False
    content = path.read_bytes()
    issued = store.issued("plan_files", period).filter(file=WORKBOOK)["sha256"]
    if hashlib.sha256(content).hexdigest() not in issued.to_list():
        return True
    # Format 2 also listed a workbook that it had renewed with people's ticks in it. Another program saved those.
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            return _OUR_WRITER not in book.read("docProps/app.xml")
    except (zipfile.BadZipFile, KeyError):
        return True
