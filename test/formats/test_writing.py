"""A file is written whole, or stays as it was."""

import errno
import os
import resource
import signal
import stat
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from poe_kinematics.cli.main import main
from poe_kinematics.formats.writing import write_file
from poe_kinematics.workspace import WorkspaceMap
from unprivileged import run_python

FILES = Path(__file__).parents[1] / "release/files/16ad9c6"
MAP = "workspace planar_2r --step 1 --orientations 1"


@contextmanager
def full_disk():
    """The kernel refuses to let any file grow beyond a few bytes."""
    usual, writes_none = resource.getrlimit(resource.RLIMIT_FSIZE), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # or an import would leave a stump of its .pyc
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        sys.dont_write_bytecode = writes_none


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    return tmp_path / "old"


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("convert panda -o", "arm.urdf"),
        ("ik planar_2r --poses poses.csv -o", "joints.csv"),
        ("calibrate written_by_convert.urdf tracker.csv --only tool -o", "arm.urdf"),
        ("calibrate written_by_convert.urdf tracker.csv --only tool --plot", "errors.svg"),
        (f"{MAP} -o", "map.npz"),
        (f"{MAP} --plot", "map.PNG"),
    ],
)
def test_a_full_disk_leaves_the_old_file_whole(line, name, tmp_path, capsys, monkeypatch):
    if "--plot" in line:
        pytest.importorskip("matplotlib.figure")  # it writes its cache of fonts
    monkeypatch.chdir(FILES)
    (path := tmp_path / name).write_bytes(before := b"last week's work" * 10)
    with full_disk():
        status = main([*line.split(), str(path)])
    assert (status, contents(tmp_path)) == (2, {name: before})
    assert f"{os.strerror(errno.EFBIG)}: '{path}'" in capsys.readouterr().err


def test_a_full_disk_leaves_no_new_file(tmp_path):
    saved = WorkspaceMap.load(FILES / "written_map.npz")
    with pytest.raises(OSError, match=r"map\.npz") as caught, full_disk():
        saved.save(tmp_path / "map.npz")
    assert (caught.value.errno, contents(tmp_path)) == (errno.EFBIG, {})
    with pytest.raises(FileNotFoundError, match=r"no/map\.npz"):
        saved.save(tmp_path / "no/map.npz")


@pytest.mark.parametrize("step", ["write", "fsync", "replace"])
def test_ctrl_c_leaves_the_old_file_and_no_other(step, old):
    def interrupt(_frame, event, function):
        if event == "c_call" and function.__name__ == step:
            signal.raise_signal(signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            sys.setprofile(interrupt)
            write_file(old, b"new")
    finally:
        sys.setprofile(None)
        signal.signal(signal.SIGINT, usual)
    assert contents(old.parent) == {"old": b"old"}


def test_a_link_stays_a_link(old, tmp_path):
    (tmp_path / "links").mkdir()
    for name in "old", "absent":
        (link := tmp_path / "links" / name).symlink_to(f"../{name}")
        write_file(link, b"new")
        assert link.is_symlink() and (tmp_path / name).read_bytes() == b"new"


@pytest.mark.parametrize("mode", [0o600, 0o666, 0o754])
def test_the_permissions_and_the_owner_stay(mode, old):
    old.chmod(mode)
    if os.geteuid() == 0:
        os.chown(old, 1, 2)
    os.utime(old, (0, 0))
    before = old.stat()
    write_file(old, b"new")
    after = old.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert after.st_mtime > 0


def test_a_new_file_is_like_any_other_and_may_have_the_longest_name(old):
    write_file(new := old.with_name("n" * 255), b"new")
    assert (new.read_bytes(), new.stat().st_mode) == (b"new", old.stat().st_mode)


def test_a_read_only_file_is_refused(old):
    old.chmod(0o444)
    program = (
        "import sys; from poe_kinematics.formats.writing import write_file; write_file(sys.argv[1], b'')"
    )
    assert f"Permission denied: '{old}'" in run_python("-c", program, old).stderr
    assert contents(old.parent) == {"old": b"old"}


def test_a_read_only_folder_is_refused_before_the_work(old):
    old.parent.chmod(0o555)
    done = run_python("-m", "poe_kinematics", *MAP.split(), "-o", old)
    assert done.returncode == 2 and f"cannot write {old}: it is read-only, or its folder is" in done.stderr


def test_a_named_pipe_gets_the_bytes(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(pipe, b"new")
        assert reader.read() == b"new" and stat.S_ISFIFO(pipe.stat().st_mode)


def test_an_open_descriptor_is_continued(old, capfd):
    with old.open("ab") as log:
        write_file(f"/dev/fd/{log.fileno()}", b", new")
    assert contents(old.parent) == {"old": b"old, new"}
    print("before", flush=True)
    assert main(["convert", "planar_2r", "-o", "/dev/stdout"]) == 0
    assert capfd.readouterr().out.startswith("before\n<?xml")
