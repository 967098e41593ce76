"""Messages from the command line, which need no daemon."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from slotting_pipeline.cli.screen import print_notices, say
from slotting_pipeline.errors import InputError, Problems
from slotting_pipeline.notifying import messages
from slotting_pipeline.notifying.errors import NotSent
from slotting_pipeline.notifying.outbox import CHANNELS, Outbox
from slotting_pipeline.settings import Settings
from slotting_pipeline.settings.site_file import load_settings, site_name


@contextmanager
def telling(folder: Path) -> Iterator[None]:
    """Afterwards it sends the command's news, or that it failed."""
    outbox = Outbox(folder)
    try:
        yield
    except Exception as error:
        settings: Settings | None = None
        with suppress(InputError):
            settings = load_settings(folder)
        outbox.post(messages.failed_run(site_name(folder, settings), None, str(error) or type(error).__name__))
        raise
    finally:
        print_notices((("warning", text) for text in outbox.deliver()), is_error=True)


def send_trial(folder: Path) -> None:
    settings = load_settings(folder)
    channels = [channel for channel in CHANNELS if getattr(settings.notify, channel)]
    if not channels:
        raise InputError('site.toml asks for no messages. Under [notify], list events, as in webhook = ["new_plan"].')
    problems = Problems()
    for channel in channels:
        try:
            CHANNELS[channel](messages.trial(site_name(folder, settings)), settings.notify)
            say(f"A trial message was sent by {channel}.")
        except NotSent as error:
            problems.append(str(error))
    problems.raise_if_any()
