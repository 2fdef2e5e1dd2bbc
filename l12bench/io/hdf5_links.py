"""The objects of an HDF5 file under all their names, with links followed within its folder.

h5py's own walk skips links, and its look-up follows them to any file at all.
"""

from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from l12bench.common.checks import InputError
from l12bench.io.optional import h5py

_MOST_LINKS = 16  # in a row, which is HDF5's own limit
_MOST_NAMES = 16  # of one object: links to groups of links multiply them without bound


class BadLink(InputError):
    """Why a name leads to no object, as the end of a sentence on that name."""


class Place(NamedTuple):
    """Where an object can be opened without following any link."""

    file: Path
    key: str


class LinkedFiles(ExitStack):
    """A file and those that it links to, which stay open within a `with` block."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path.resolve()
        self._folders = {path.parent.resolve(), self._path.parent}
        self._files: dict[Path, Any] = {}
        self._listed: dict[Any, dict[Place | BadLink, list[str]]] = {}
        self._places: dict[Any, Place] = {}
        self.others: set[Path] = set()  # every other file that holds some of the data

    def node(self, place: Place) -> Any:
        """The group or dataset."""
        if place.file not in self._files:
            self._files[place.file] = self.enter_context(h5py.File(place.file, "r"))
        return self._files[place.file][place.key]

    def names(self) -> dict[Place | BadLink, list[str]]:
        """Each object, and each link that leads to none, with the paths that reach it."""
        return self._below(Place(self._path, "/"))

    def child(self, group: Place, name: str, passed: tuple[Place, ...] = ()) -> Place:
        """Where a group's member is. `passed` holds the links that led here."""
        here = Place(group.file, str(PurePosixPath(group.key, name)))
        parent = self.node(group)
        link = parent.get(name, getlink=True) if isinstance(parent, h5py.Group) else None
        if link is None:
            elsewhere = "" if here.file == self._path else f" in {here.file.name}"
            raise BadLink(f"is a broken link: there is no {here.key}{elsewhere}")
        if isinstance(link, h5py.HardLink):
            return here
        if here in passed or len(passed) >= _MOST_LINKS:
            circle = " -> ".join(place.key for place in (*passed, here))
            raise BadLink(f"is a link that goes round in a cycle: {circle}")
        if isinstance(link, h5py.ExternalLink):
            group = Place(self._other_file(group.file.parent / link.filename), "/")
            if not h5py.is_hdf5(group.file):
                raise BadLink(f"is a broken link: {link.filename} is not an HDF5 file")
        place = Place(group.file, "/") if link.path.startswith("/") else group
        for step in filter(None, link.path.split("/")):
            place = place if step == "." else self.child(place, step, (*passed, here))
        return place

    def _other_file(self, target: Path) -> Path:
        file = target.resolve()
        if not any(map(file.is_relative_to, self._folders)):
            raise BadLink(
                f"is a link to {target}, which is outside this file's folder and is not followed. "
                "Give that file itself, or copy the data in"
            )
        if not file.is_file():
            raise BadLink(f"is a broken link: {target} does not exist")
        self.others.add(file)
        return file

    def _check_storage(self, place: Place, passed: tuple[Place, ...] = ()) -> None:
        """A dataset may keep its values elsewhere, and HDF5 fills in zeros for a lost source."""
        dataset = self.node(place)
        if not isinstance(dataset, h5py.Dataset) or place in passed:
            return
        for name, _, _ in dataset.external or ():
            self._other_file(Path(name))
        for source in dataset.virtual_sources() if dataset.is_virtual else ():
            is_here = source.file_name == "."
            file = place.file if is_here else self._other_file(place.file.parent / source.file_name)
            found = Place(file, "/")
            for step in filter(None, source.dset_name.split("/")):
                found = self.child(found, step)
            self._check_storage(found, (*passed, place))

    def _below(self, group: Place) -> dict[Place | BadLink, list[str]]:
        node = self.node(group)
        if node in self._listed:  # a link back to a group above finds it empty, and adds nothing
            return self._listed[node]
        self._listed[node] = {}
        found: dict[Place | BadLink, list[str]] = {}
        for name in node:
            if name.startswith("#"):  # MATLAB's own stores
                continue
            try:
                place = self.child(group, name)
                self._check_storage(place)
            except BadLink as fault:
                found[fault] = [name]
                continue
            member = self.node(place)
            place = self._places.setdefault(member, place)  # one for all of its hard links
            found.setdefault(place, []).append(name)
            if isinstance(member, h5py.Group):
                for inner, paths in self._below(place).items():
                    found.setdefault(inner, []).extend(f"{name}/{path}" for path in paths)
        self._listed[node] = {key: paths[:_MOST_NAMES] for key, paths in found.items()}
        return self._listed[node]
