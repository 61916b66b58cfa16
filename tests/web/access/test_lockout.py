"""Strangers' guesses do not hold a user back where she is known, and are still slowed down."""

import httpx
import pytest

from geocat.web.access import throttle

from serving import serving

PASSWORD, HOME, OFFICE, ELSEWHERE = "долгий пароль", "127.0.0.11", "127.0.0.12", "127.0.0.13"


@pytest.fixture(autouse=True)
def few_tries_and_long_waits(monkeypatch):
    monkeypatch.setattr(throttle, "_FREE_TRIES", 2)
    monkeypatch.setattr(throttle, "_FREE_TRIES_IN_ALL", 3)
    monkeypatch.setattr(throttle, "_FIRST_WAIT_S", 300)


def sign_in(server, address, password=PASSWORD, cookies=None, name="anna"):
    """The address is only told, as a proxy would tell it."""
    headers = {"X-Forwarded-For": address}
    with httpx.Client(headers=headers, cookies=cookies, timeout=120, trust_env=False) as client:
        return client.post(f"{server.url}/api/session", json={"name": name, "password": password})


def guess_from_the_office(server):
    statuses = [sign_in(server, OFFICE, "wrong").status_code for _ in range(3)]
    assert statuses == [401, 401, 429]
    assert sign_in(server, "127.0.0.14", "wrong").status_code == 401
    assert sign_in(server, ELSEWHERE).status_code == 429


@pytest.mark.slow
def test_a_known_address_or_browser_gets_in_even_after_a_restart(catalog, tmp_path):
    catalog.users.add("anna", PASSWORD)
    catalog.users.add("boris", PASSWORD)
    file = tmp_path / "state" / "known"
    with serving(catalog, known_addresses=file) as server:
        hers, his = sign_in(server, HOME).cookies, sign_in(server, OFFICE, name="boris").cookies
        guess_from_the_office(server)
        assert sign_in(server, HOME).status_code == 200
    assert HOME not in file.read_text()

    with serving(catalog, known_addresses=file) as server:
        guess_from_the_office(server)
        assert sign_in(server, HOME).status_code == 200
        assert sign_in(server, OFFICE, cookies=hers).status_code == 200
        (own,), (other,) = ([one for one in jar if "known" in one] for jar in (hers, his))
        assert sign_in(server, ELSEWHERE, cookies={own: his[other]}).status_code == 429
        # Whoever sits at her computer cannot guess freely either.
        tries = [sign_in(server, OFFICE, "wrong", hers).status_code for _ in range(3)]
        assert tries == [401, 401, 429]

        catalog.users.remove("anna")
        catalog.users.add("anna", PASSWORD)
        assert sign_in(server, HOME, cookies=hers).status_code == 429


def test_a_name_that_is_added_again_gets_nothing_of_the_old_account(server, catalog):
    def jobs(password):
        return server.client.get("/api/jobs", auth=("anna", password)).json()

    catalog.users.add("anna", PASSWORD, "editor")
    order = {"json": {"dry_run": True}, "auth": ("anna", PASSWORD)}
    job = server.client.post("/api/merge", **order).json()["id"]
    catalog.users.set_password("anna", "another password")
    assert [one["id"] for one in jobs("another password")] == [job]
    assert [one["id"] for one in jobs(catalog.users.find("anna").key)] == [job]
    cookies = sign_in(server, HOME, "another password").cookies

    catalog.users.remove("anna")
    catalog.users.add("anna", "another password", "editor")
    assert jobs("another password") == []
    for method in ("GET", "DELETE"):
        found = server.client.request(method, f"/api/jobs/{job}", auth=("anna", "another password"))
        assert found.status_code == 404
    assert httpx.get(f"{server.url}/api/jobs", cookies=cookies, trust_env=False).status_code == 401
