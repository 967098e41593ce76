"""Messages wait in a folder until they are sent, so that a receiver that is down delays no plan and loses nothing.

Each is a file for each of its channels. One that was sent stays, so that the same news is not sent again that day.
"""

import json
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from slotting_pipeline.errors import InputError
from slotting_pipeline.notifying.channels import CHANNELS, NotSent
from slotting_pipeline.notifying.messages import Message
from slotting_pipeline.schemas.digests import text_digest
from slotting_pipeline.settings import Notify
from slotting_pipeline.site_file import read_settings_table
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.locking import WORK_FOLDER

QUIET_S = 24 * 3600
RETRY_S = 300
GIVE_UP_S = 7 * 24 * 3600
MOST_AT_A_TIME = 4
"""For each channel, since Dagster gives a sensor a minute."""


class Outbox:
    def __init__(self, site: Path) -> None:
        self._site = site
        self._folder = site / WORK_FOLDER / "outbox"
        self.settings = self._settings()

    def post(self, message: Message) -> None:
        """Keeps the message for each channel that wants it. A full disk must not fail the run that has news."""
        for channel in CHANNELS:
            path = self._folder / f"{text_digest(message.identity)}.{channel}"
            is_known = path.exists() or _age_s(path.with_suffix(f".{channel}-sent")) < QUIET_S
            if message.event in getattr(self.settings, channel) and not is_known:
                with suppress(OSError):
                    write_file(path, json.dumps(message._asdict()).encode())

    def deliver(self) -> list[str]:
        """Sends what is waiting, and returns what went wrong."""
        problems: list[str] = []
        if self._folder.exists():
            with suppress(Timeout, OSError), FileLock(self._folder / "sending.lock", timeout=0):
                problems += filter(None, map(self._deliver, CHANNELS))
        return problems

    def _deliver(self, channel: str) -> str | None:
        failure = self._folder / f"{channel}.failed"
        for path in [*self._folder.glob(f"*.{channel}"), *self._folder.glob(f"*.{channel}-sent")]:
            if _age_s(path) > GIVE_UP_S or not getattr(self.settings, channel):
                path.unlink()
        if _age_s(failure) < RETRY_S:
            return None
        for path in sorted(self._folder.glob(f"*.{channel}"), key=_age_s, reverse=True)[:MOST_AT_A_TIME]:
            try:
                CHANNELS[channel](Message(**json.loads(path.read_bytes())), self.settings)
            except NotSent as error:
                failure.touch()
                return f"{error} The message is kept, and tried again later."
            path.replace(path.with_suffix(f".{channel}-sent")).touch()
        return None

    def _settings(self) -> Notify:
        """A broken site.toml is a fault to be told of, so the last settings that could be read then count."""
        last = self._folder / "settings.json"
        try:
            settings = Notify.model_validate(read_settings_table(self._site).get("notify", {}))
        except (InputError, ValueError):
            return Notify.model_validate_json(last.read_bytes()) if last.exists() else Notify()
        content = settings.model_dump_json().encode()
        if content != (last.read_bytes() if last.exists() else Notify().model_dump_json().encode()):
            with suppress(OSError):
                write_file(last, content)
        return settings


def _age_s(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except OSError:
        return float("inf")
