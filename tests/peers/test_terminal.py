"""What an operator sees on a terminal."""

import os
import pty
import re
import subprocess
from pathlib import Path

from prerequisites import binary


def import_on_a_terminal(sso, stdout=None):
    (sso.folder / "users.csv").write_text("id,email\n" + "".join(f"u{it},u{it}@firm.example\n" for it in range(9)))
    sso.write_config()
    screen, terminal = pty.openpty()
    command = [binary(), "import", "users", "users.csv"]
    environment = sso.process_environment() | {"TMPDIR": str(sso.folder)}
    subprocess.run(command, cwd=sso.folder, env=environment, stdout=stdout or terminal, stderr=terminal, check=True)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        return shown.read(65536).decode().splitlines()


def test_an_import_shows_its_summary_and_where_its_log_is(sso):
    note, summary = import_on_a_terminal(sso)

    assert summary == "9 rows: 9 created, 0 updated, 0 unchanged."
    log = Path(re.search(r"the log is in (\S+);", note)[1])
    assert log.read_text().count("user.put") == 9
    assert log.stat().st_mode & 0o777 == 0o600
    assert import_on_a_terminal(sso) == ["9 rows: 0 created, 0 updated, 9 unchanged."]
    assert list(sso.folder.glob("advisor-sso-import-*")) == [log]


def test_an_import_whose_log_is_sent_to_a_file_still_shows_its_summary(sso):
    with (sso.folder / "import.log").open("w") as log:
        shown = import_on_a_terminal(sso, log)

    written = (sso.folder / "import.log").read_text()
    assert shown == written.splitlines()[-1:] == ["9 rows: 9 created, 0 updated, 0 unchanged."]
    assert written.count("user.put") == 9
