import shutil

import pytest

from installing import ROOT, run


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The working tree as if committed and cloned: no earlier build can supply what a package lacks."""
    copy = tmp_path_factory.mktemp("checkout")
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"
    for words in ["init"], ["add", "."], ["commit", "--no-verify", "--message=The working tree"]:
        run(*git, *words, cwd=copy)
    return copy
