"""The allow-list. tests/browser logs in through a provider."""

import pytest

from tests.ui.dashboard import Dashboard
from ui.server.login import is_allowed, refusal

TENANT = "aaaabbbb-0000-cccc-1111-dddd2222eeee"
OTHER_TENANT = "bbbbcccc-1111-dddd-2222-eeee3333ffff"
PERSONAL_ACCOUNTS = "9188040d-6c67-4c5b-b112-36a304b66dad"
OBJECT_ID = "00aa00aa-bb11-cc22-dd33-44ee44ee44ee"


def entra_claims(tenant=TENANT, **more):
    issuer = f"https://login.microsoftonline.com/{tenant}/v2.0"
    return {"iss": issuer, "tid": tenant, "oid": OBJECT_ID, "email": "a@example.org", **more}


@pytest.mark.parametrize(
    ("email", "verified", "allowed"),
    [
        ("A@example.org", True, True),
        ("b@example.com", "true", True),
        ("a@example.org", False, False),
        ("a@example.org", None, False),
        ("b@example.org", True, False),
        ("b@not-example.com", True, False),
        ("b@example.com@example.net", True, False),
        (None, True, False),
    ],
)
def test_the_allow_list(email, verified, allowed):
    assert is_allowed({"email": email, "email_verified": verified}, "a@example.org, @example.com") == allowed


@pytest.mark.parametrize(
    ("allow_list", "more_claims", "allowed"),
    [
        ("members", {"acct": 0}, True),
        ("members", {"acct": "0", "email": None}, True),
        ("members", {"acct": 1}, False),
        ("members", {}, False),
        (OBJECT_ID.upper(), {"acct": 1}, True),
        (OTHER_TENANT, {"acct": 0}, False),
        ("a@example.org", {"xms_edov": True}, True),
        ("@example.org", {"xms_edov": "1", "acct": 1}, True),
        ("b@example.org", {"xms_edov": True, "acct": 0}, False),
        ("a@example.org", {"acct": 0}, False),
        ("a@example.org", {"xms_edov": False}, False),
        ("a@example.org", {"email_verified": True}, False),
        ("a@example.org", {"xms_edov": True, "email": None, "preferred_username": "a@example.org"}, False),
        ("", {"acct": 0, "xms_edov": True, "oid": None}, False),
    ],
)
def test_the_allow_list_of_a_tenant(allow_list, more_claims, allowed):
    assert is_allowed(entra_claims(**more_claims), allow_list, TENANT.upper()) == allowed


@pytest.mark.parametrize(
    ("claims", "tenant"),
    [
        (entra_claims(OTHER_TENANT), TENANT),
        (entra_claims(tid=OTHER_TENANT), TENANT),
        (entra_claims(OTHER_TENANT, tid=TENANT), TENANT),
        (entra_claims(iss=f"https://login.example.org/{TENANT}/v2.0"), TENANT),
        (entra_claims(PERSONAL_ACCOUNTS), PERSONAL_ACCOUNTS),
        (entra_claims(), ""),
    ],
)
def test_the_token_must_be_of_the_tenant_that_the_host_names(claims, tenant):
    vouched_for = {"acct": 0, "xms_edov": True}
    allow_list = f"members, a@example.org, {OBJECT_ID}"
    assert is_allowed(entra_claims() | vouched_for, allow_list, TENANT)
    assert not is_allowed(claims | vouched_for, allow_list, tenant)


def test_a_refusal_tells_the_host_what_is_lacking():
    assert "the server needs a tenant" in refusal(entra_claims(), "")
    assert "did not log in through this server's organisation" in refusal(entra_claims(), OTHER_TENANT)
    assert refusal(entra_claims(xms_edov=True), TENANT) == (
        f"a@example.org is not on this server's list. Its object ID is {OBJECT_ID}. Microsoft sent no acct claim."
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--tenant", "common", "--allow", "members"], "--tenant needs one tenant's ID"),
        (["--tenant", TENANT], "--tenant needs --allow"),
        (["--allow", "members"], "--allow needs addresses or domains"),
    ],
)
def test_flags_that_would_admit_nobody_are_refused(rainscale, flags, message):
    result = rainscale("app", *flags)
    assert result.status == 2
    assert message in result.err


@pytest.mark.parametrize(("variable", "value"), [("RAINSCALE_ALLOW", "a@example.org"), ("RAINSCALE_TENANT", TENANT)])
def test_a_login_without_a_provider_admits_nobody(monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    dashboard = Dashboard("data")
    assert dashboard.errors == ["Login is half set up: the server lacks a provider."]
    assert not dashboard.app.file_uploader
