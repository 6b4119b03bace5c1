"""What a page asks of the workbench, without a browser."""

import time
from pathlib import Path

from workbench.api import Api
from workbench.study_file import StudyFile


def api_of(path, machine=None):
    return Api(StudyFile.at(Path(path), machine), Path.cwd())


class Tab:
    def __init__(self, api, example=None):
        self.api = api
        self._begin(api.example({"name": example}) if example else api.open({}))

    def _begin(self, opened):
        self.key, self.version, self.edits = opened["key"], opened["version"], opened.get("edits", {})

    def ask(self, action, **more):
        request = {"key": self.key, "version": self.version, "seen": self.version, "edits": self.edits}
        return getattr(self.api, action)(request | more)

    def edit(self, **sections):
        self.edits = {**self.edits, **{key: self.edits.get(key, {}) | own for key, own in sections.items()}}
        return self

    def save(self):
        self.version, self.edits = self.ask("save")["version"], {}

    def search(self):
        found = self.ask("search")
        while found.get("running"):
            time.sleep(0.02)
            found = self.ask("progress", search=found["search"])
        return found

    def read_again(self):
        self._begin(opened := self.ask("reopen"))
        return opened["conflicts"]

    def fields(self):
        return {field["name"]: field for field in self.ask("preview")["fields"]}
