"""Messages wait in a folder until they are sent, so that a receiver that is down delays no plan and loses nothing.

Each is a file for each of its channels. One that was sent stays, so that the same news is not sent again that day.
One that was refused gets a marker beside it, and does not hold up the others.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from slotting_pipeline.errors import InputError
from slotting_pipeline.notifying.errors import NotSent, Refused
from slotting_pipeline.notifying.mail import send_by_email
from slotting_pipeline.notifying.messages import Message
from slotting_pipeline.notifying.webhook import send_to_webhook
from slotting_pipeline.schemas.digests import text_digest
from slotting_pipeline.settings import Notify
from slotting_pipeline.settings.site_file import read_settings_table
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.locking import WORK_FOLDER

CHANNELS = {"webhook": send_to_webhook, "email": send_by_email}
"""By the setting that lists each one's events."""
QUIET_S = 24 * 3600
RETRY_S = 300
"""For a receiver that was down."""
RETRY_REFUSED_S = 3600
"""For a message that was refused. Someone may have mended a setting meanwhile."""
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
            is_known = path.exists() or _age_s(_marker(path, "sent")) < QUIET_S
            if message.event in getattr(self.settings, channel) and not is_known:
                with suppress(OSError):
                    _write(path, message)

    def deliver(self) -> list[str]:
        """Sends what is waiting, and returns what went wrong."""
        problems: list[str] = []
        if self._folder.exists():
            with suppress(Timeout, OSError), FileLock(self._folder / "sending.lock", timeout=0):
                for channel in CHANNELS:
                    problems += self._deliver(channel)
        return list(dict.fromkeys(problems))

    def _deliver(self, channel: str) -> Iterator[str]:
        for path in [*self._folder.glob(f"*.{channel}"), *self._folder.glob(f"*.{channel}-*")]:
            if _age_s(path) > GIVE_UP_S or not getattr(self.settings, channel):
                path.unlink()
        outage = self._folder / f"{channel}.failed"
        if _age_s(outage) < RETRY_S:
            return
        for path in self._due(channel)[:MOST_AT_A_TIME]:
            message = Message(**json.loads(path.read_bytes()))
            try:
                CHANNELS[channel](message, self.settings)
            except Refused as error:
                if error.delivered_to:
                    _write(path, message._replace(delivered_to=error.delivered_to), posted=path.stat().st_mtime)
                _marker(path, "refused").touch()
                yield f"{error} The message is kept, and tried again later."
            except NotSent as error:
                outage.touch()
                yield f"{error} The message is kept, and tried again later."
                return
            else:
                path.replace(_marker(path, "sent")).touch()

    def _due(self, channel: str) -> list[Path]:
        """Returns the oldest first, and those that were refused last."""
        since_refusal_s = {path: _age_s(_marker(path, "refused")) for path in self._folder.glob(f"*.{channel}")}
        due = [path for path, seconds in since_refusal_s.items() if seconds >= RETRY_REFUSED_S]
        return sorted(due, key=lambda path: (since_refusal_s[path], _age_s(path)), reverse=True)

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


def _write(path: Path, message: Message, posted: float | None = None) -> None:
    """The file's time tells when the message was posted."""
    write_file(path, json.dumps(message._asdict()).encode())
    if posted:
        os.utime(path, (posted, posted))


def _marker(path: Path, state: str) -> Path:
    return path.with_name(f"{path.name}-{state}")


def _age_s(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except OSError:
        return float("inf")
