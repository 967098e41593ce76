"""Messages, against a real web server and a real mail server on loopback."""

import email
import email.policy
import json
import os
import shutil
import ssl
import subprocess
import threading
import time
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import patch

import dagster as dg
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from slotting_pipeline.errors import InputError
from slotting_pipeline.notifying import messages, outbox
from slotting_pipeline.notifying.outbox import Outbox
from slotting_pipeline.orchestration import notifying_sensors
from slotting_pipeline.orchestration.site_definitions import site_definitions
from slotting_pipeline.planning import steps
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.orchestration.servers import free_port
from slotting_pipeline_tests.sites import Q3, changed, snapshot, write_settings

EVENTS = ["failed_run", "missing_plan", "failed_check", "new_plan"]
TOKEN, PASSWORD = "token-made-up-for-this-test", "password-made-up-for-this-test"
HOSTILE = "Tónica <!channel> &\r\nBcc: other@example.com\r\n.\r\n=?utf-8?q?x?="


@pytest.fixture
def webhook(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.requests.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status, f"about {self.path}")
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status = [], 200
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("SLOTTING_WEBHOOK_URL", f"http://127.0.0.1:{server.server_port}/{TOKEN}")
        yield server
        server.shutdown()


@pytest.fixture
def site(planned_site, inputs_in_use):
    write_settings(planned_site, changed(inputs_in_use.settings, notify__webhook=EVENTS))
    return planned_site


def tick(site, instance, day=date(2024, 11, 15)):
    """The day is given, since it decides whether a plan is late."""
    definitions = site_definitions(site)
    context = dg.build_sensor_context(instance, definitions=definitions)
    with patch.object(notifying_sensors, "today", return_value=day):
        return definitions.resolve_sensor_def("send_messages").evaluate_tick(context).skip_message


def age(site, seconds):
    for path in (site / ".slotting/outbox").iterdir():
        os.utime(path, (time.time() - seconds,) * 2)


def events(webhook):
    return [request["event"] for request in webhook.requests]


def test_nothing_is_sent_or_kept_until_it_is_set(planned_site, webhook, instance):
    Outbox(planned_site).post(messages.trial("depot"))
    assert tick(planned_site, instance) == "Nothing is set under [notify]."
    assert not webhook.requests and not (planned_site / ".slotting/outbox").exists()


def test_a_receiver_that_is_down_fails_no_plan_and_gets_the_message_later(site, webhook, slotting, instance):
    webhook.status = 503
    said = slotting("run", "--site", site, "--period", Q3.start)
    assert "status 503" in said.err and (site / "plans/2024-07-01/moves.csv").exists()
    for _ in range(3):
        assert TOKEN not in tick(site, instance)
    assert len(webhook.requests) == 1
    webhook.status, webhook.requests = 200, []
    age(site, outbox.RETRY_S + 1)
    for _ in range(3):
        tick(site, instance)
    assert sorted(events(webhook)) == ["missing_plan", "new_plan"]
    (news,) = [request for request in webhook.requests if request["event"] == "new_plan"]
    assert (news["site"], news["period"]) == ("depot", "2024-07-01") and "labour" in news["details"]
    assert TOKEN not in said.out + said.err and not any(TOKEN.encode() in own for own in snapshot(site).values())


def test_a_plan_is_missing_only_from_the_day_after_it_fell_due(site, webhook, instance):
    # The quarter from 1 July falls due seven days before it starts.
    for day in (23, 24):
        tick(site, instance, date(2024, 6, day))
    assert events(webhook) == []
    tick(site, instance, date(2024, 6, 25))
    assert [(told["event"], told["period"]) for told in webhook.requests] == [("missing_plan", "2024-07-01")]


def test_a_redirect_does_not_count_as_sent(site, webhook, slotting):
    webhook.status = 302
    assert "status 302" in slotting("notify", "--site", site, expect=2).err


def test_one_fault_is_told_once_a_day_even_if_it_is_a_broken_site_toml(site, webhook, slotting):
    slotting("backfill", "--site", site, "--from", "1999-01-01", "--to", "1999-02-01", expect=2)
    webhook.requests.clear()
    (site / "site.toml").write_text("[warehouse\n")
    for _ in range(3):
        slotting("run", "--site", site, expect=2)
    assert events(webhook) == ["failed_run"] and "site.toml cannot be read" in webhook.requests[0]["details"]
    age(site, outbox.QUIET_S + 1)
    slotting("run", "--site", site, expect=2)
    assert len(webhook.requests) == 2


def test_a_run_that_fails_under_the_daemon_is_told_with_its_cause_and_no_secret(site, webhook, instance, monkeypatch):
    def fail(*given):
        raise InputError(f"{HOSTILE} {os.environ['SLOTTING_WEBHOOK_URL']}")

    monkeypatch.setattr(steps, "classify", fail)
    result = launch(site, instance, raise_on_error=False)
    context = dg.build_run_status_sensor_context(
        "failed_runs", result.get_run_failure_event(), instance, result.dagster_run
    )
    site_definitions(site).resolve_sensor_def("failed_runs")(context.for_run_failure())
    Outbox(site).deliver()
    (told,) = webhook.requests
    assert (told["event"], told["period"]) == ("failed_run", "2024-04-01")
    assert told["details"].startswith("Tónica <!channel>") and TOKEN not in json.dumps(told)
    assert "&lt;!channel&gt; &amp;" in told["text"]


def test_doubtful_files_are_told_as_a_failed_check(site, webhook, instance):
    (site / "raw/orders copy.csv").write_text("date\n")
    launch(site, instance, "refresh_inputs", None)
    Outbox(site).deliver()
    assert events(webhook) == ["failed_check"] and "orders copy.csv" in webhook.requests[0]["details"]


@pytest.fixture
def mail_server(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    subject = "-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
    command = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 {subject}".split()
    subprocess.run([*command, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    (context := ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)).load_cert_chain(certificate, key)

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            controller.envelopes.append(envelope)
            return "250 OK"

    def authenticate(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == PASSWORD.encode(), handled=False)

    options = {"tls_context": context, "require_starttls": True, "auth_required": True, "authenticator": authenticate}
    controller = Controller(Handler(), "127.0.0.1", free_port(), ready_timeout=60, **options)
    controller.envelopes, controller.certificate = [], certificate
    controller.start()
    yield controller
    controller.stop()


def test_an_email_goes_only_to_a_trusted_server_and_keeps_users_text_in_its_body(
    planned_site, inputs_in_use, mail_server, slotting, monkeypatch
):
    mail = {"email": ["failed_run"], "email_to": ["a@example.com"], "email_from": "b@example.com", "smtp_user": "me"}
    mail |= {"smtp_host": "127.0.0.1", "smtp_port": mail_server.port}
    write_settings(planned_site, changed(inputs_in_use.settings, notify=mail))
    assert "put its password into" in slotting("notify", "--site", planned_site, expect=2).err
    monkeypatch.setenv("SLOTTING_SMTP_PASSWORD", PASSWORD)
    assert "SSLCertVerificationError" in slotting("notify", "--site", planned_site, expect=2).err
    monkeypatch.setenv("SSL_CERT_FILE", str(mail_server.certificate))
    box = Outbox(planned_site)
    box.post(messages.failed_run("depot", "2024-04-01", HOSTILE))
    box.post(messages.new_plan("depot", Q3.start, 1, "Not asked for."))
    assert not box.deliver()
    (envelope,) = mail_server.envelopes
    received = email.message_from_bytes(envelope.content, policy=email.policy.default)
    assert envelope.rcpt_tos == ["a@example.com"] and "Bcc" not in received
    assert received["Subject"] == "depot: a run for 2024-04-01 has failed"
    assert received.get_content().splitlines()[:4] == HOSTILE.splitlines()


@pytest.mark.parametrize(
    ("notify", "words"),
    [
        ({"webhook": ["failure"]}, "'failed_run'"),
        ({"email": ["new_plan"]}, "email needs email_to"),
        ({"email_to": ["a@example.com\nBcc: b@example.com"]}, "give the address alone"),
        ({"smtp_user": "me", "smtp_security": "none"}, "only sent encrypted"),
    ],
)
def test_a_wrong_setting_is_named(inputs_in_use, notify, words):
    with pytest.raises(InputError, match=words):
        changed(inputs_in_use.settings, notify=notify)
