"""An import on a database server, while the people in its file sign in."""

import subprocess

from installation import USER
from loopback import wait_until
from prerequisites import binary

OTHERS = 6000


def test_a_user_in_the_file_signs_in_while_it_is_being_stored_and_a_killed_import_can_be_finished(sso, database_server):
    node = sso.start().add_user()
    others = "".join(f"u{number},u{number}@firm.example,\n" for number in range(OTHERS))
    (sso.folder / "users.csv").write_text(f"id,email,name\n{USER},{USER}@firm.example,Renamed\n{others}")

    # Nobody reads its change lines, so it stops at a full pipe, between two batches or in the middle of one.
    with subprocess.Popen(
        [binary(), "import", "users", "users.csv"], cwd=sso.folder, stdout=subprocess.PIPE
    ) as running:
        wait_until(lambda: node.call("GET", f"/users/{USER}")["name"], "the first batch")
        assert node.sign_in()["user"]["name"] == "Renamed"
        assert running.poll() is None and node.api.get(f"/users/u{OTHERS - 1}").status_code == 404
        running.kill()

    sso.run("import", "users", "users.csv")
    assert len(sso.run("export", "users").splitlines()) == OTHERS + 2
