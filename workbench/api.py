"""The requests that the workbench's page can make. Each is a public method of `Api`, from JSON to JSON.

The server keeps no edits, so that each browser tab has its own. A request holds:

- `key`, which names the open study;
- `version`, the version of its file that the tab is editing, and `edits`, all the tab's changes to that;
- `seen`, the version that the tab last saw on disk. It differs from `version` after an undo of a save.
"""

import secrets
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import synthesis
from reports.text.flags import with_flags
from reports.text.overview import subtitle
from synthesis.errors import InputError, at
from synthesis.jobs.preview import preview
from synthesis.machines import FURTHER_EXAMPLES, built_in
from synthesis.study.entries import match_name
from synthesis.study.study import Study
from workbench.edits import checked, edits_between, rebased
from workbench.fields import fields, goals, sliders
from workbench.new_limits import new_limit
from workbench.pictures import picture
from workbench.results import feasible_intervals, nearest_feasible, results
from workbench.search import Search
from workbench.sections import VALUE_SECTIONS, search_digest
from workbench.study_file import OTHER_STUDY, StudyFile
from workbench.value_text import Json
from workbench.version import Version

_ANIMATION_FRAMES = 36  # one for each 10° of a cycle


class Api:
    """The workbench for one study's `file`. Without one it offers the examples, which are saved in `folder`."""

    def __init__(self, file: StudyFile | None, folder: Path) -> None:
        self._folder, self._fixed_key = folder, secrets.token_hex(4) if file else ""
        self._files = {self._fixed_key: file} if file else {}
        self._searches: dict[str, Search] = {}
        self._previewing, self._previews = threading.Lock(), 0  # slower work gives way to a preview

    def open(self, request: Json) -> Json:
        """Return the gallery, and the title and fields of the requested version, or else of the file as it is."""
        machines = [(name, own.machine.description) for name, own in built_in().items()]
        tutorial, *others = FURTHER_EXAMPLES.items()
        gallery = [] if self._fixed_key else [tutorial, *machines, *others]
        if (file := self._files.get(key := self._fixed_key or str(request.get("key")))) is None:
            return {"gallery": gallery}
        is_named = request.get("key") == key and "version" in request
        version = file.version(request["version"]) if is_named else file.latest()
        study, _ = version.study, version.initial_values  # those may take a search, while the page says "Opening"
        about = {"title": study.title, "subtitle": subtitle(study), "file": file.path.name}
        form = {"fields": fields(study, study), "goals": goals(study)}
        return about | form | {"gallery": gallery, "key": key, "version": version.name}

    def example(self, request: Json) -> Json:
        """Open the example of this `name` as a new study."""
        if self._fixed_key:
            raise InputError("a study is open. For the gallery, run synth open without one.")
        self.cancel(request)
        key, taken = secrets.token_hex(4), [file.path for file in self._files.values()]
        self._files[key] = StudyFile.of_example(str(request.get("name")), self._folder, taken)
        return self.open({"key": key})

    def reopen(self, request: Json) -> Json:
        """Open the file as it is now, and return with it the tab's edits that still apply, and any conflicts."""
        version, seen, new = self._version(request), self._version(request, "seen"), self._file(request).latest()
        edits = checked(request.get("edits"), version.study)
        if version is not seen:  # a save was undone, and that undoing is an edit too
            undone = edits_between(seen.study, version.study)
            undone["values"] = {name: version.initial_values.get(name, text) for name, text in undone["values"].items()}
            edits = {section: own | dict(edits.get(section, {})) for section, own in undone.items()}
            with suppress(InputError):  # leave out what the edits have put back again
                edits = edits_between(seen.study, self._study(request))
        edits, conflicts = rebased(edits, seen.study, new.study)
        return self.open({"key": request["key"], "version": new.name}) | {"edits": edits, "conflicts": conflicts}

    def file_state(self, request: Json) -> Json:
        """Return whether the file has changed on disk since the tab last saw it."""
        return {"changed": self._file(request).has_changed(self._version(request, "seen"))}

    def preview(self, request: Json) -> Json:
        """Return the edited design's fields and results, before its verification.

        The picture takes longer than all the rest, so it comes only `with_picture`. Bad input gives an `error`, and
        the entry that it concerns, together with the fields if the study could still be read.
        """
        file, version, seen = self._file(request), self._version(request), self._version(request, "seen")
        found, with_picture = self.file_state(request), bool(request.get("with_picture"))
        self._previews += 1
        with self._previewing:
            try:
                _check_values(checked(request.get("edits"), version.study).get("values", {}), version.study)
                study = self._study(request)
                found |= {"fields": fields(study, version.study), "goals": goals(study), "digest": search_digest(study)}
                found["saved"] = study.source.text == seen.study.source.text and file.on_disk() == seen.content
                examined, pending = preview(study, curves=with_picture)
                found["picture"] = picture(examined, frames=1) if with_picture else None
                return found | results(examined.result, pending)
            except InputError as error:
                name = match_name(error.key, version.study.entries)
                section = "values" if error.section in VALUE_SECTIONS else error.section
                return found | {
                    "error": with_flags(error.message),
                    "entry": name and {"section": section, "name": name},
                }

    def animation(self, request: Json) -> Json:
        """Return the design's picture with the frames of a whole cycle."""
        return picture(preview(self._study(request))[0], _ANIMATION_FRAMES)

    def feasible_intervals(self, request: Json) -> Json:
        """Return for each slider where the design meets every limit. A newer preview cuts this short."""
        study, previews = self._study(request), self._previews
        ranges = sliders(study, self._version(request).study).items()
        return {name: feasible_intervals(study, name, slider) for name, slider in ranges if previews == self._previews}

    def verify(self, request: Json) -> Json:
        """Return the results after verification by simulation, which may find larger peaks than the model did."""
        return results(synthesis.check(self._study(request)))

    def nearest(self, request: Json) -> Json:
        """Return the values of the nearest feasible design."""
        return nearest_feasible(self._study(request))

    def new_limit(self, request: Json) -> Json:
        """Return a limit on the value of this `name` that the design meets."""
        study = self._study(request)
        if (entry := study.entries.get(str(request.get("name")))) is None or not entry.is_number:
            raise InputError("this value can't be limited. Choose another.")
        return {"limit": new_limit(study, entry.name)}

    def search(self, request: Json) -> Json:
        """Start a search in place of the tab's last one, and return its progress."""
        study, name = self._study(request), secrets.token_hex(4)
        self.cancel(request)
        self._searches[name] = Search(study, self._previewing)
        return self.progress({"search": name})

    def progress(self, request: Json) -> Json:
        """Return the progress of the tab's `search`, or its result once it has ended."""
        search = self._searches.get(name := str(request.get("search")))
        return search.state | {"search": name, "digest": search.digest} if search else {}

    def cancel(self, request: Json) -> Json:
        """Stop the tab's `search`, if it has one."""
        with suppress(KeyError):
            self._searches[str(request.get("search"))].cancel()
        return {}

    def save(self, request: Json) -> Json:
        """Write the edited study to its file, and return the name of the new version."""
        version = self._version(request).edited(request.get("edits"))
        self._file(request).save(version, self._version(request, "seen"))
        return {"version": version.name}

    def export(self, request: Json) -> Json:
        """Return the content of the report, the drawing or the parts list, by its file's `name`. Nothing is written."""
        from reports.html import page
        from reports.tables import spreadsheet

        result, wanted = synthesis.check(self._study(request)), request.get("name")
        if wanted == "parts.csv" and result.parts:
            return {"content": spreadsheet.parts(result, 0)}
        for name, content in page.result_page(result, 0) if wanted in ("report.html", "design.dxf") else ():
            if name == wanted:
                return {"content": content}
        raise InputError("this design has no such file.")

    def _file(self, request: Json) -> StudyFile:
        if (file := self._files.get(str(request.get("key")))) is None:
            raise InputError(OTHER_STUDY)
        return file

    def _version(self, request: Json, which: str = "version") -> Version:
        return self._file(request).version(request.get(which))

    def _study(self, request: Json) -> Study:
        """Return the study with the request's edits."""
        version = self._version(request)
        return version.study_of(version.draft(request.get("edits")).text)


ACTIONS = tuple(name for name in vars(Api) if not name.startswith("_"))


def _check_values(values: Mapping[str, str | None], study: Study) -> None:
    """Refuse an edited value that can't be read, before it goes into the study's text.

    A constant takes its dimension from its unit. In the text, a wrong unit would show only in a formula that uses it.
    """
    for name, text in values.items():
        with at(study.document.place("constants", name), name):
            if text and text.strip():
                study.entries[name].read(text)
            elif study.entries[name].role == "constant" and name not in study.varied:
                raise InputError("it needs a value. Type one, or undo.")
