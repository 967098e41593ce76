"""Sending one message. What goes wrong is told without the receiver's own words, which could quote a secret."""

import html
import http.client
import json
import os
import smtplib
import ssl
import urllib.error
import urllib.request
from collections.abc import Callable
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from slotting_pipeline.notifying.messages import PASSWORD_VARIABLE, WEBHOOK_VARIABLE, Message
from slotting_pipeline.settings import Notify

TIMEOUT_S = 10
USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}


class NotSent(Exception):
    """Says why, and what to do."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would turn the message into an empty request, which then seems to succeed."""

    def redirect_request(self, *arguments: object) -> None:
        return None


def send_to_webhook(message: Message, settings: Notify) -> None:
    url = os.environ.get(WEBHOOK_VARIABLE, "").strip()
    if not url.startswith(("http://", "https://")):
        raise NotSent(f"notify.webhook is set, so put an address that starts with https:// into {WEBHOOK_VARIABLE}.")
    # Chat services show `text`, and would take users' angle brackets for links and mentions.
    text = html.escape(f"{message.subject}\n{message.details}", quote=False)
    body = {name: value for name, value in message._asdict().items() if name != "identity"} | {"text": text}
    try:
        request = urllib.request.Request(url, json.dumps(body).encode(), {"Content-Type": "application/json"})
        urllib.request.build_opener(_NoRedirects).open(request, timeout=TIMEOUT_S).close()
    except urllib.error.HTTPError as error:
        raise NotSent(f"The webhook answered with status {error.code}. Check {WEBHOOK_VARIABLE}.") from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise NotSent(f"The webhook could not be reached ({_kind(error)}). Check {WEBHOOK_VARIABLE}.") from None


def send_by_email(message: Message, settings: Notify) -> None:
    assert settings.smtp_host and settings.email_from
    password = os.environ.get(PASSWORD_VARIABLE)
    if settings.smtp_user and not password:
        raise NotSent(f"notify.smtp_user is set, so put its password into {PASSWORD_VARIABLE}.")
    mail = EmailMessage()
    mail["Subject"] = message.subject
    mail["From"] = settings.email_from
    mail["To"] = ", ".join(settings.email_to)
    mail["Date"] = formatdate()
    mail["Message-ID"] = make_msgid(domain=settings.email_from.partition("@")[2])
    mail.set_content(message.details, cte="quoted-printable")
    try:
        with _connected(settings.smtp_host, settings) as server:
            if settings.smtp_security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if settings.smtp_user and password:
                server.login(settings.smtp_user, password)
            server.send_message(mail)
    except (OSError, ValueError) as error:
        raise NotSent(f"The e-mail was not sent ({_kind(error)}). Check the settings under [notify].") from None


CHANNELS: dict[str, Callable[[Message, Notify], None]] = {"webhook": send_to_webhook, "email": send_by_email}
"""By the setting that lists each one's events."""


def _connected(host: str, settings: Notify) -> smtplib.SMTP:
    port = settings.smtp_port or USUAL_PORTS[settings.smtp_security]
    if settings.smtp_security == "tls":
        return smtplib.SMTP_SSL(host, port, timeout=TIMEOUT_S, context=ssl.create_default_context())
    return smtplib.SMTP(host, port, timeout=TIMEOUT_S)


def _kind(error: Exception) -> str:
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    return type(cause).__name__
