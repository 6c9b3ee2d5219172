"""The optional login. It is on as soon as any part of it is set, so half a set-up admits nobody."""

import os
from collections.abc import Mapping

import streamlit as st

from ui.widgets.messages import plain

Claims = Mapping[str, object]
"""What the provider says of the visitor, in a token whose signature Streamlit has checked."""

_ALL_MEMBERS = "members"
_ENTRA_ISSUER = "https://login.microsoftonline.com/{tenant}/v2.0"
_PERSONAL_ACCOUNTS_TENANT = "9188040d-6c67-4c5b-b112-36a304b66dad"  # anybody can open one
_MEMBER_ACCOUNT = "0"  # the claim `acct`; a guest's is 1


def is_allowed(claims: Claims, allow_list: str, tenant: str = "") -> bool:
    """Whether the login provider vouches for somebody who is on the list.

    Parameters
    ----------
    allow_list
        Addresses, and whole domains as `@example.org`, with commas or blanks between them. An address that the
        provider has not verified does not count. With a tenant, also users' object IDs and the word `members`.
    tenant
        The ID of a tenant of Microsoft Entra ID. Only its tokens are then accepted.
    """
    entries = allow_list.lower().replace(",", " ").split()
    if tenant:
        return _is_from_tenant(claims, tenant.lower()) and _is_listed_in_tenant(claims, entries)
    return _claim(claims, "email_verified") == "true" and _has_listed_address(claims, entries)


def _is_from_tenant(claims: Claims, tenant: str) -> bool:
    if tenant == _PERSONAL_ACCOUNTS_TENANT:
        return False
    return _claim(claims, "tid") == tenant and _claim(claims, "iss") == _ENTRA_ISSUER.format(tenant=tenant)


def _is_listed_in_tenant(claims: Claims, entries: list[str]) -> bool:
    """Guests carry the tenant's ID too, and `email` can be set to anything unless `xms_edov` vouches for its domain.

    The claims are described in Microsoft's "ID token claims reference" and "Optional claims reference".
    """
    if _claim(claims, "oid") in entries:
        return True
    if _ALL_MEMBERS in entries and _claim(claims, "acct") == _MEMBER_ACCOUNT:
        return True
    return _claim(claims, "xms_edov") in ("true", "1") and _has_listed_address(claims, entries)


def _has_listed_address(claims: Claims, entries: list[str]) -> bool:
    email = _claim(claims, "email")
    if email.count("@") != 1:
        return False
    domain = email[email.index("@") :]
    return email in entries or domain in entries


def _claim(claims: Claims, name: str) -> str:
    """A claim as text in lower case, since providers send `true` or `"true"` alike. An absent one is empty."""
    value = claims.get(name)
    return "" if value is None else str(value).lower()


def gate() -> None:
    """Stop the script here unless the visitor may enter."""
    allow_list = os.environ.get("RAINSCALE_ALLOW", "")
    tenant = os.environ.get("RAINSCALE_TENANT", "")
    has_provider = st.secrets.load_if_toml_exists() and "auth" in st.secrets
    if not (allow_list or tenant or has_provider):
        return
    if has_provider and st.user.is_logged_in and is_allowed(st.user, allow_list, tenant):
        return
    st.title("Rainscale", anchor=False)
    if not has_provider:
        st.error("Login is half set up: the server lacks a provider.")
    elif not allow_list:
        st.error("Login is half set up: the server lacks an allow-list.")
    elif st.user.is_logged_in:
        st.error(plain(refusal(st.user, tenant)))
        st.button("Log out", on_click=st.logout)
    else:
        st.button("Log in", type="primary", on_click=st.login)
    st.stop()


def refusal(claims: Claims, tenant: str) -> str:
    """Why a visitor who has logged in may not enter, with what the host needs to know to change that."""
    account = _account_name(claims) or "This account"
    if not tenant:
        if "tid" in claims and "email_verified" not in claims:
            return "Login is half set up: for Microsoft Entra ID, the server needs a tenant."
        return f"{account} is not a verified address on this server's list."
    if not _is_from_tenant(claims, tenant.lower()):
        return f"{account} did not log in through this server's organisation."
    reason = f"{account} is not on this server's list. Its object ID is {_claim(claims, 'oid') or 'not known'}."
    absent = [name for name in ("acct", "xms_edov") if name not in claims]
    if absent:
        reason += f" Microsoft sent no {' or '.join(absent)} claim."
    return reason


def visitor_email() -> str:
    """The address or user name that the visitor logged in with, for display. It is empty on a server with no login."""
    return _account_name(st.user)


def visitor_id() -> str:
    """What tells accounts apart. Unlike an address, it is never given to somebody else."""
    return f"{st.user.get('iss', '')} {st.user.get('sub', '')}"


def _account_name(claims: Claims) -> str:
    return str(claims.get("email") or claims.get("preferred_username") or "")
