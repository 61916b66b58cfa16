"""Under --public, no GET route names a user. The routes come from /openapi.json."""

import io
import itertools
import re
import zipfile

import pytest

from geocat.common.files import acting_as

from helpers import CASES, KURILS, table
from serving import serving

NAME = "Zubeyda"
EDITOR = (NAME, "долгий пароль")
TYPED = {"time": "2022-01-01T10:00:00", "latitude": 43, "longitude": 45, "Kp": 9, "agency": "A"}
QUERIES = {
    "/api/review": ["", "dismissed=true"],
    "/api/export": [f"format={one}&origins=true" for one in ("csv", "xlsx", "quakeml", "geojson")],
    "/api/map": ["format=html"],
    "/fdsnws/event/1/query": ["format=text", "includeallorigins=true&includeallmagnitudes=true"],
}


def work_of_every_kind(catalog, write):
    rival = {"time": "2022-12-20T10:00:04", "latitude": 43.9, "longitude": 45, "mb": 4.1}
    catalog.import_files(CASES / "choosing/typo_class.csv")
    catalog.import_files(write(table(rival | {"agency": "ISC"})))
    decisions = catalog.decisions
    decisions.join([1, 2], "the same")
    decisions.prefer(1, "nearer", agency="NOGSR")
    decisions.undo(decisions.set_type(1, "quarry blast", "a blast"), "no")
    decisions.correct(1, {"depth_km": 12}, "a slip")
    typed = decisions.add(TYPED, "felt")
    catalog.import_files(write(table({"Mw": 5}), "gone.csv"))
    decisions.set_type(typed + 1, "explosion", "its event will go")
    catalog.remove_source(int(catalog.sources()["id"].max()))
    catalog.editor.apply(write(KURILS, "kurils.csv"), "wider", take_overlap=True)
    catalog.dismissals.dismiss(catalog.review()["key"].iloc[0], "it is real", 1)
    catalog.decluster()


def text_of(content):
    if not content.startswith(b"PK"):
        return content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "".join(text_of(archive.read(name)) for name in archive.namelist())


def naming(server, values, auth=None):
    """The routes that name the editor, with the first place in each."""
    found = {}
    for template, operations in server.client.get("/openapi.json").json()["paths"].items():
        if "get" not in operations or template.endswith("/figure"):
            continue
        choices = [values.get(name, [1, 3]) for name in re.findall(r"{(\w+)}", template)]
        for chosen, query in itertools.product(
            itertools.product(*choices), QUERIES.get(template, [""])
        ):
            path = re.sub(r"{\w+}", "{}", template).format(*chosen)
            answer = server.client.get(f"{path}?{query}", auth=auth)
            assert answer.status_code < 500, (path, answer.text)
            text = f"{answer.headers}{text_of(answer.content)}"
            if (at := text.find(NAME)) >= 0:
                found[template] = text[max(at - 80, 0) : at + 20]
    return found


@pytest.mark.slow
def test_no_route_names_a_user_to_a_visitor(catalog, write):
    catalog.users.add(*EDITOR, "editor")
    with acting_as(NAME):
        work_of_every_kind(catalog, write)
    with serving(catalog, public=True) as server:
        del server.client.headers["Authorization"]
        server.client.auth = EDITOR
        job = server.finished(server.client.post("/api/yearbook/years/2022", json={"dpi": 30}))
        server.client.auth = None
        edition = job["result"]
        values = {"edition": [edition["id"]], "name": edition["files"], "job_id": [job["id"]]}
        values |= {"year": [2022], "layer": ["gsras"], "set_id": ["db"]}

        # Before and after, so that no cache serves one of them the other's answer.
        assert naming(server, values) == {}
        to_a_user = naming(server, values, EDITOR)
        assert naming(server, values) == {}
        for part in [
            "sources",
            "decisions",
            "explain",
            "review",
            "history",
            "clusters",
            "regions",
            "editions",
        ]:
            assert any(part in route for route in to_a_user), part
        assert "an editor" in server.client.get("/api/events/1/explain").text
        assert server.client.get(f"/api/yearbook/editions/{edition['id']}/zip").status_code == 401
