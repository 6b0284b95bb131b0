"""Finding what `$(find …)` and package:// name, with or without ROS. Nothing is downloaded."""

import os
import re
import stat
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.model.figures import Folders

DEEPEST, MOST_FOLDERS = 6, 20_000  # of the search below one folder
_IGNORED = ("COLCON_IGNORE", "AMENT_IGNORE", "CATKIN_IGNORE")  # colcon leaves these in build/ and install/
_TOP_OF_A_DOWNLOAD = (".gitignore", ".github", "LICENSE", "README.md")
# An address that xacro did not expand, or that it expanded on another machine.
_LEFT_BY_XACRO = re.compile(r"\$\(find ([\w-]+)\)/(.*)|/.*/share/([\w-]+)/(.*)")


class Packages:
    """The packages that one description can see."""

    def __init__(self, folder: Path | None = None, paths: Folders = ()) -> None:
        """Relative addresses count from the folder, and the search starts there."""
        self.folder, self._paths = folder and Path(os.path.abspath(folder)), folder_list(paths)
        self._below: dict[tuple[Path, int], dict[str, list[Path]]] = {}

    def with_paths(self, paths: Folders) -> "Packages":
        return Packages(self.folder, [*folder_list(paths), *self._paths])

    def root(self, package: str) -> Path:
        """The folder that `$(find package)` stands for."""
        for root in self._roots(package):
            if os.path.isdir(root) and name_of(root) in (package, None) and not self._is_a_strangers(root):
                return root
        raise ModelError(self._not_found(package))

    def file(self, address: str) -> Path:
        """The file at a package:// or file:// address, or at a path."""
        scheme, has_scheme, rest = address.partition("://")
        if has_scheme and scheme == "package":
            package, _, inside = rest.partition("/")
            return self._in_package(package, inside.lstrip("/"), address)
        if has_scheme and scheme != "file":
            raise ModelError(f"cannot open {address}: only package://, file:// and plain paths are read")
        path = Path(rest if has_scheme else address)
        place = self.folder / path if self.folder else path
        if place.is_absolute() and (found := _first_file([place])):
            return found
        if left := _LEFT_BY_XACRO.fullmatch(str(path)):
            return self._in_package(left[1] or left[3], left[2] or left[4], address)
        if not place.is_absolute():
            raise ModelError(f"cannot find {address}: a relative path needs a URDF that was read from a file")
        raise ModelError(f"cannot find {address}: there is no file {place}")

    def _in_package(self, package: str, inside: str, address: str) -> Path:
        stand_ins = [path / package / inside for path in self._paths]  # such as simpler meshes
        if found := _first_file(stand_ins) or _first_file(root / inside for root in self._roots(package)):
            return found
        try:
            cause = f"the package {package!r}, at {self.root(package)}, has no such file"
        except ModelError as error:
            cause = error.cause
        raise ModelError(f"cannot find {address}: {cause}")

    def _roots(self, package: str) -> Iterator[Path]:
        """The likeliest first. A copy that is installed may be older than the one beside the file."""
        ways_up = (
            [[folder, *folder.parents] for folder in (self.folder, self.folder.resolve())]
            if self.folder
            else []
        )
        above = [folder for way in ways_up for folder in way]
        yield from (folder for folder in [*self._paths, *above] if name_of(folder) == package)
        for place, depth in [each for way in ways_up for each in _surroundings(way)]:
            yield from self._nearest_first(place, package, depth)
        for place in self._paths:
            yield from self._nearest_first(place, package)
        yield from (prefix / "share" / package for prefix in _listed_in("AMENT_PREFIX_PATH"))
        for place in _listed_in("ROS_PACKAGE_PATH"):
            yield from self._nearest_first(place, package)
        # With no package.xml, as in a folder of meshes, a package goes by its folder's name.
        for place in [*self._paths, *_listed_in("ROS_PACKAGE_PATH"), *above]:
            yield place / package
            if place.name == package:
                yield place

    def _nearest_first(self, place: Path, package: str, depth: int = DEEPEST) -> list[Path]:
        if (found := self._below.get((place, depth))) is None:
            found = {}
            for folder in islice(_folders_below(place, 1 if _is_common(place) else depth), MOST_FOLDERS):
                if name := name_of(folder):
                    found.setdefault(name, []).append(folder)
            self._below[place, depth] = found
        copies = found.get(package, [])
        copies = sorted(copies, key=lambda copy: -len(os.path.commonpath([copy, self.folder or "/"])))
        if len(copies) > 1:
            advice = "to choose, give the package's own folder as a package path"
            warnings.warn(f"{package!r} is taken from {copies[0]}, not {copies[1]}; {advice}", stacklevel=1)
        return copies

    def _is_a_strangers(self, root: Path) -> bool:
        """Xacro runs what it includes, so a folder in /tmp must be the file's own, or be asked for."""
        is_asked_for = root in self._paths or root.parent in self._paths
        return _is_public(root.parent) and not (
            is_asked_for or (self.folder or root.parent).is_relative_to(root)
        )

    def _not_found(self, package: str) -> str:
        absent = "".join(f"; there is no folder {path}" for path in self._paths if not os.path.isdir(path))
        return (
            f"the package {package!r} is not found: give a folder that holds it with --package-path "
            f"(package_paths in Python and in the node), or source its workspace{absent}"
        )


def folder_list(paths: Folders) -> list[Path]:
    """From one folder, from several joined by colons, or from a list."""
    try:
        if isinstance(paths, str | os.PathLike):
            paths = [paths] if os.path.isdir(paths) else os.fspath(paths).split(os.pathsep)
        return [Path(os.path.abspath(os.path.expanduser(path))) for path in paths if path != ""]
    except TypeError:
        raise InputError(f"package_paths must be a list of folders, not {paths!r:.80}") from None


def name_of(folder: Path) -> str | None:
    """By its package.xml, however sloppy the rest of that may be."""
    if os.path.isfile(manifest := folder / "package.xml"):
        with suppress(ModelError):
            text = re.sub(r"<!--.*?(-->|\Z)", "", read_text(manifest, quietly=True), flags=re.DOTALL)
            if found := re.search(r"<name>\s*([^<\s]+)\s*</name>", text):
                return found[1]
    return None


def _surroundings(above: list[Path]) -> list[tuple[Path, int]]:
    """The folders around a file that are its project's, nearest first, and how deep to search each."""
    own = above[: next((index for index, folder in enumerate(above) if _is_common(folder)), len(above))]
    clones = [folder for folder in own if os.path.exists(folder / ".git")]
    if not clones:  # an unpacked archive
        clones = [folder for folder in own[:DEEPEST] if _has_any(folder, _TOP_OF_A_DOWNLOAD)]
    beside = [folder.parent for folder in own[:-1] if name_of(folder) and not os.path.exists(folder / ".git")]
    whole = [folder for folder in own if folder in clones or folder.name == "src"]
    return [(folder, DEEPEST if folder in whole else 1) for folder in own if folder in whole + beside]


def _is_common(folder: Path) -> bool:
    """A home folder, one above it, or one for everybody."""
    home = Path(os.path.realpath(os.path.expanduser("~")))
    return home.is_relative_to(os.path.realpath(folder)) or _is_public(folder)


def _is_public(folder: Path) -> bool:
    return os.path.isdir(folder) and bool(folder.stat().st_mode & stat.S_ISVTX)


def _folders_below(top: Path, deepest: int) -> Iterator[Path]:
    """Shallow ones first. Links are followed, as workspaces hold many, but never into a home folder."""
    pending, seen = deque([(top, 0)]), set()
    while pending:
        folder, depth = pending.popleft()
        if (real := os.path.realpath(folder)) in seen:
            continue
        seen.add(real)
        if depth and (_has_any(folder, _IGNORED) or (os.path.islink(folder) and _is_common(folder))):
            continue
        yield folder
        if depth < deepest:
            with suppress(OSError), os.scandir(folder) as entries:
                names = sorted(entry.name for entry in entries if os.path.isdir(entry))
                pending += [(folder / name, depth + 1) for name in names if not name.startswith(".")]


def _has_any(folder: Path, names: Iterable[str]) -> bool:
    return any(os.path.exists(folder / name) for name in names)


def _first_file(places: Iterable[Path]) -> Path | None:
    spellings = (path for place in places for path in (place, Path(unquote(str(place)))))
    return next(filter(os.path.isfile, spellings), None)


def _listed_in(variable: str) -> list[Path]:
    return folder_list(os.environ.get(variable, "").split(os.pathsep))
