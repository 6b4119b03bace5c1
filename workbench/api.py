"""What the page may ask for. Each is a function of the request's JSON.

A request names its study by `key`, and holds `edits` to a `version` of it. `seen` is the version that the page last saw
in the file. So each tab has its own study, its own edits and its own search.
"""

import re
import secrets
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import synthesis
from reports.text import phrases
from reports.text.flags import with_flags
from synthesis.errors import InputError
from synthesis.machines import TUTORIAL, built_in
from synthesis.study.entries import match_name
from synthesis.study.study import Study
from workbench import answers
from workbench.bench import Bench
from workbench.edits import checked, edits_between
from workbench.fields import fields, goals, sliders
from workbench.new_limits import new_limit
from workbench.outline import Outline
from workbench.searching import Search
from workbench.texts import Json
from workbench.version import Version
from workbench.written import HOMES, search_basis

ACTIONS = (
    "opened",
    "example",
    "reopen",
    "file_state",
    "look",
    "motion",
    "stretches",
    "proof",
    "nearest",
    "new_limit",
    "search",
    "progress",
    "cancel",
    "save",
    "file",
)


class Api:
    """Without a `bench` it starts from the gallery, whose examples are saved in `folder`."""

    def __init__(self, bench: Bench | None, folder: Path) -> None:
        self._folder, self._only = folder, secrets.token_hex(4) if bench else ""
        self._benches = {self._only: bench} if bench else {}
        self._searches: dict[str, Search] = {}
        self._looking, self._looks = threading.Lock(), 0

    def opened(self, request: Json) -> Json:
        """The version that the page names, or else the file as it is."""
        machines = [(name, own.machine.description) for name, own in built_in().items()]
        gallery = [] if self._only else [(TUTORIAL, "From a capacity in t/h to a parts list."), *machines]
        if (bench := self._benches.get(key := self._only or str(request.get("key")))) is None:
            return {"gallery": gallery}
        version = bench.version(request["version"]) if request.get("key") == key and "version" in request else None
        study, name = (version := version or bench.latest()).study, version.name
        _ = version.start  # it may take a search, while the page says that it is opening
        about = {"title": study.title, "subtitle": phrases.subtitle(study), "file": bench.path.name}
        form = {"fields": fields(study, study), "goals": goals(study)}
        return about | form | {"gallery": gallery, "key": key, "version": name}

    def example(self, request: Json) -> Json:
        if self._only:
            raise InputError("a study is open. For the gallery, run synth open without one.")
        self.cancel(request)
        key, taken = secrets.token_hex(4), [bench.path for bench in self._benches.values()]
        self._benches[key] = Bench.of_example(str(request.get("name")), self._folder, taken)
        return self.opened({"key": key})

    def reopen(self, request: Json) -> Json:
        """The file as it is now, with those of the page's edits that still fit it."""
        version, seen, new = self._version(request), self._version(request, "seen"), self._bench(request).latest()
        edits = checked(request.get("edits"), version.study)
        if version is not seen:  # Undo has gone behind a save
            undone = edits_between(seen.study, version.study)
            undone["values"] = {name: version.start.get(name, text) for name, text in undone["values"].items()}
            edits = {section: own | dict(edits.get(section, {})) for section, own in undone.items()}
            with suppress(InputError):  # only what the edits have not put back again
                edits = edits_between(seen.study, self._study(request))
        edits, clashes = new.carried(edits, seen)
        return self.opened({"key": request["key"], "version": new.name}) | {"edits": edits, "clashes": clashes}

    def file_state(self, request: Json) -> Json:
        return {"changed": self._bench(request).has_changed(self._version(request, "seen"))}

    def look(self, request: Json) -> Json:
        """Bad input is an answer too. It has the fields, where the study could still be read."""
        bench, version, seen = self._bench(request), self._version(request), self._version(request, "seen")
        text, found = "", self.file_state(request)
        with self._first():
            try:
                values = checked(request.get("edits"), version.study).get("values", {})
                if unreadable := _unreadable(values, version.study):
                    return found | unreadable
                study = version.built(text := version.draft(request["edits"]).text)
                found |= {"fields": fields(study, version.study), "goals": goals(study), "basis": search_basis(study)}
                found["saved"] = text == seen.study.source.text and bench.on_disk() == seen.content
                return found | answers.look(study, bool(request.get("pictured")))
            except InputError as error:
                return found | {"error": with_flags(error.message), "blamed": _blamed(error, text, version.study)}

    def motion(self, request: Json) -> Json:
        return answers.motion(self._study(request))

    def stretches(self, request: Json) -> Json:
        """It gives up once the page has moved on."""
        study, opened, looks = self._study(request), self._version(request).study, self._looks
        return {name: answers.stretch(study, opened, name) for name in sliders(study, opened) if looks == self._looks}

    def proof(self, request: Json) -> Json:
        return answers.proof(self._study(request))

    def nearest(self, request: Json) -> Json:
        return answers.nearest(self._study(request))

    def new_limit(self, request: Json) -> Json:
        study = self._study(request)
        if (entry := study.entries.get(str(request.get("name")))) is None or not entry.is_number:
            raise InputError("this value can't be limited. Choose another.")
        return {"limit": new_limit(study, entry.name)}

    def search(self, request: Json) -> Json:
        study, name = self._study(request), secrets.token_hex(4)
        self.cancel(request)
        self._searches[name] = Search(study, self._give_way)
        return self.progress({"search": name})

    def progress(self, request: Json) -> Json:
        search = self._searches.get(name := str(request.get("search")))
        return search.state | {"search": name, "basis": search.basis} if search else {}

    def cancel(self, request: Json) -> Json:
        with suppress(KeyError):
            self._searches[str(request.get("search"))].cancel()
        return {}

    def save(self, request: Json) -> Json:
        version = self._version(request).edited(request.get("edits"))
        self._bench(request).save(version, self._version(request, "seen"))
        return {"version": version.name}

    def file(self, request: Json) -> Json:
        """One of the files of a check, made in memory."""
        from reports.html import page
        from reports.tables import spreadsheet

        result, wanted = synthesis.check(self._study(request)), request.get("name")
        if wanted == "parts.csv" and result.parts:
            return {"content": spreadsheet.parts(result, 0)}
        for name, content in page.result_page(result, 0) if wanted in ("report.html", "design.dxf") else ():
            if name == wanted:
                return {"content": content}
        raise InputError("this design has no such file.")

    def _bench(self, request: Json) -> Bench:
        if (bench := self._benches.get(str(request.get("key")))) is None:
            raise InputError("this page is of another study. Open the address again.")
        return bench

    def _version(self, request: Json, which: str = "version") -> Version:
        return self._bench(request).version(request.get(which))

    def _study(self, request: Json) -> Study:
        version = self._version(request)
        study: Study = version.built(version.draft(request.get("edits")).text)
        return study

    @contextmanager
    def _first(self) -> Iterator[None]:
        self._looks += 1
        with self._looking:
            yield

    def _give_way(self) -> None:
        with self._looking:
            pass


def _unreadable(values: Mapping[str, str | None], study: Study) -> Json | None:
    """A constant's unit gives it its kind, so in the study's text a wrong one would be blamed on another line."""
    for name, text in values.items():
        try:
            if text and text.strip():
                study.entries[name].read(text)
            elif study.entries[name].role == "constant" and name not in study.varied:
                raise InputError("it needs a value. Type one, or undo.")
        except InputError as error:
            return {"error": f"{name}: {error.message}", "blamed": {"section": "values", "name": name}}
    return None


def _blamed(error: InputError, text: str, study: Study) -> Json | None:
    """The section and the name on the line that an error names."""
    place = re.search(r":(\d+)$", error.place or "")
    item = Outline(text).on_line(int(place[1])) if place else None
    if item is None or len(item.keys) < 2 or (name := match_name(item.keys[1], study.entries)) is None:
        return None
    return {"section": "values" if item.keys[0] in HOMES else item.keys[0], "name": name}
