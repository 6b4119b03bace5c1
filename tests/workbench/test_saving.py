"""Save changes only the bytes of the values that the user changed, or refuses and says why."""

import os
import random
import re
from pathlib import Path

import pytest

import synthesis
from synthesis import InputError
from testbed.workbench.tabs import Tab, api_of

PLATE = '[constants]\nside = "2 m" # measured\nload = "5 N"\n[formulas]\narea = "side^2 * load"\n'
# A codec, its byte order mark, and words that it can hold.
ENCODINGS = [
    ("utf-8", "", "größer 振动 ✓"), ("utf-8", "\ufeff", "пружина"), ("utf-16-le", "\ufeff", "größer 😀"),
    ("utf-16-be", "\ufeff", "振动"), ("utf-16-le", "", "größer"), ("utf-32-le", "\ufeff", "größer"),
    ("cp1252", "", "größer für Maße"), ("cp1250", "", "průměr sprężyny"), ("cp1251", "", "диаметр пружины измерен"),
    ("cp1254", "", "yay çapı ölçüldü, ağırlık değişti"), ("cp1253", "", "διάμετρος ελατηρίου"),
    ("gb18030", "", "弹簧直径已经测量"), ("cp932", "", "ばねの直径を表で測る"),
]  # fmt: skip


def random_study(rng, words, is_unicode):
    """A study with ⟦name⟧ for each value, and the values as it spells them."""
    values, spaces = {}, ["", " ", " ", "  ", "\t", *["\u00a0"] * is_unicode]

    def comment():
        return rng.choice(["", "", f" # {words}", ' # d = "1 mm", it\'s [old]', "#{x}"])

    def pair(key, name, size, plain=False):
        quotes = ['"%s"', '"%s"', "'%s'", *([] if plain else ["%s", *["“%s”", "„%s“", "‘%s’"] * is_unicode])]
        values[name] = rng.choice(quotes) % f"{size} mm"
        return "{}{}={}⟦{}⟧".format(key, *rng.choices(spaces[:5] if plain else spaces, k=2), name)

    def key(name):
        return rng.choice(["%s", "%s", '"%s"', "'%s'"]) % name

    def table(section, name, parts):
        """Lines that stand at the top, under the section's heading, and after the section."""
        form = rng.choice(["braces", "dotted", "heading"])
        own = [(rng.choice([part, part.upper()]), f"{section}.{name}.{part}", size) for part, size in parts]
        if form == "braces":
            return [f"{key(name)} = {{ {', '.join(pair(*part) for part in own)} }}{comment()}"], []
        if form == "dotted":
            return [pair(f"{name}.{part}", *rest) + comment() for part, *rest in own], []
        return [], [f"[{section}.{key(name)}]{comment()}", *(pair(*part) + comment() for part in own)]

    sizes = [("d", 5), ("D", 40), ("gap", 2)]
    top = [f"# {words}", *rng.choice([[], ['title = """a\n[constants]\nd = "9 mm"\n"""'], ["title = 'no # comment'"]])]
    blocks = [["[formulas]", 'total = "d + D + gap + length"', "span = '''\nD - d'''"]]
    if (form := rng.choice(["heading", "heading", "dotted", "braces"])) == "heading":
        heading = rng.choice(["[constants]", "[Constants]", "[ constants ]", '["constants"]'])
        blocks += [[heading + comment(), *(rng.choice(spaces[:5]) + pair(key(n), n, v) + comment() for n, v in sizes)]]
    elif form == "dotted":
        top += [pair(f"constants.{name}", name, size) + comment() for name, size in sizes]
    else:
        top += [f"constants = {{{', '.join(pair(key(name), name, size) for name, size in sizes)}}}"]
    blocks += [["[parameters]", pair(rng.choice(["length", "Length"]), "length", 30) + comment()]]
    for section, names in (("variables", ["length"]), ("constraints", ["d", "D"])):
        tables = [table(section, name, [("min", 1), ("max", 90)]) for name in names]
        blocks += [[f"[{section}]", *(line for kind in (0, 1) for own in tables for line in own[kind])]]
    rng.shuffle(blocks)
    lines = [*top, *(line for block in blocks for line in [*rng.choice([[], [""], [f"# {words}"]]), *block])]
    if rng.random() < 0.1:
        lines = ["```toml", *lines, "```"]
    ends = rng.choice([["\n"], ["\r\n"], ["\r"], ["\r\r\n"], ["\n", "\r\n"]])
    text = re.sub("\n", lambda _: rng.choice(ends), "\n".join(lines) + rng.choice(["\n", "", "\n\x1a"]))
    return text, values


def written(seed):
    """Writes a random study, and gives the function of some new values that gives its bytes."""
    rng = random.Random(seed)
    codec, mark, words = ENCODINGS[seed % len(ENCODINGS)]
    text, values = random_study(rng, words, codec.startswith("utf"))

    def content(new):
        return (mark + re.sub("⟦(.*?)⟧", lambda match: (values | new)[match[1]], text)).encode(codec)

    Path("study.toml").write_bytes(content({}))
    return rng, list(values), content


@pytest.mark.parametrize("seeds", [range(start, start + 65) for start in (0, 65, 130, 195)])
def test_in_any_form_and_encoding_one_value_changes_and_no_other_byte(seeds):
    for seed in seeds:
        rng, names, content = written(seed)
        tab, name = Tab(api_of("study.toml")), rng.choice(names)
        section, subject, side = name.split(".") if "." in name else ("values", name, "")
        size = 0.5 if side == "min" else 77.5
        if side:
            tab.edit(**{section: {subject: tab.ask("preview")["goals"][section][subject] | {side: f"{size} mm"}}})
        else:
            tab.edit(values={name: f"{size} mm"})
        tab.save()
        assert Path("study.toml").read_bytes() == content({name: f'"{size} mm"'}), seed
        designs = (result := synthesis.check(synthesis.load("study.toml"))).designs
        read = {
            "values": lambda: designs.values[subject].item(),  # noqa: B023
            "variables": lambda: result.study.variables[0].extent[subject][int(side == "max")],  # noqa: B023
            "constraints": lambda: designs.limits[subject].bound(side).value,  # noqa: B023
        }
        assert read[section]() == pytest.approx(size / 1000), seed


def test_in_any_form_keys_come_and_go_and_every_comment_stays():
    for seed in range(130):
        _, _, content = written(seed)
        codec, _, words = ENCODINGS[seed % len(ENCODINGS)]
        limits = {"d": None, "D": {"min": "", "max": "90 mm"}, "total": {"max": "1 m"}}
        ranges = {"length": {"min": "1 mm", "max": "90 mm", "step": "1 mm"}, "gap": {"min": "1 mm", "max": "3 mm"}}
        Tab(api_of("study.toml")).edit(constraints=limits, variables=ranges, objectives={"span": "max"}).save()
        study, texts = synthesis.load("study.toml"), (Path("study.toml").read_bytes(), content({}))
        assert {limit.name: [b.value for b in limit.bounds] for limit in study.limits} == {"D": [0.09], "total": [1]}
        assert {v.name: v.count for v in study.variables} == {"length": 90, "gap": 0}, seed
        assert [objective.name for objective in study.objectives] == ["span"]
        after, before = (re.findall("#[^\r\n]*", text.decode(codec)) for text in texts)
        assert [own.strip("\x1a") for own in after] == before and words in after[0], seed
        assert (b"\n" in texts[0]) == (b"\n" in texts[1])


def test_d_and_capital_d_stay_apart(write):
    text = '[constants]\nd = "5 mm"\n[variables]\nD = { min = "20 mm", max = "60 mm" }\n[formulas]\nindex = "D / d"\n'
    text += '[objectives]\nD = "min"\n[constraints]\nindex = { min = 6 }\nD = { max = "50 mm" }\n'
    tab = Tab(api_of(write(text)))
    assert [tab.fields()[name]["text"] for name in "dD"] == ["5 mm", "30 mm"]
    tab.edit(constraints={"d": {"max": "6 mm"}}).save()
    assert (
        Path("study.toml").read_text() == text.replace('"5 mm"\n', '"5 mm"\nD = "30 mm"\n') + 'd = { max = "6 mm" }\n'
    )
    assert tab.edit(constraints={"D": {"max": "3 kg"}}).ask("preview")["entry"] == {
        "section": "constraints",
        "name": "D",
    }


@pytest.mark.parametrize("typed", ['2.5"', "40 µm", "3 мм", "1,5 m", "7e-3 m"])
@pytest.mark.parametrize("codec", ["utf-8", "cp1254"])
def test_whatever_is_typed_is_read_back(typed, codec):
    Path("study.toml").write_bytes(head := f"# ağırlık değişti\n{PLATE}".replace('"5 N"', "5 N").encode(codec))
    wanted = synthesis.load("study.toml", {"side": typed}).overrides["side"]
    Tab(api_of("study.toml")).edit(values={"side": typed}).save()
    assert synthesis.load("study.toml").values["side"] == wanted
    assert all(part in Path("study.toml").read_bytes() for part in head.split(b'"2 m"'))


def test_a_path_with_a_backslash_and_a_curve_stay_as_they_are(write):
    write("name,size [mm]\nA,1\nB,2\n", "parts/table.csv")
    text = '[variables]\npart = { catalogue = "parts\\table.csv" }\nk = { choices = [\n 1, # one\n 2,\n] }\n'
    text += '[parameters]\npart = A\nk = 1\n[formulas]\ntwice = "k * size"\n'
    Tab(api_of(write(text))).edit(values={"part": "B", "k": "2"}).save()
    assert Path("study.toml").read_text() == text.replace("= A", '= "B"').replace("k = 1", "k = 2")


def test_a_second_tab_is_refused_until_it_has_read_the_firsts_values(write):
    api = api_of(write(PLATE))
    first, second = Tab(api), Tab(api)
    first.edit(values={"side": "3 m"}).save()
    with pytest.raises(InputError, match="another tab"):
        second.edit(values={"load": "6 N"}).save()
    assert second.ask("preview")["changed"] and second.read_again() == []
    second.save()
    assert Path("study.toml").read_text() == PLATE.replace("2 m", "3 m").replace("5 N", "6 N")
    assert first.edit(values={"load": "7 N"}).read_again() == [
        "The file has changed load too, to 6 N; saving replaces that."
    ]


def test_the_value_that_a_variable_opens_on_never_replaces_a_saved_one(write):
    api = api_of(write(PLATE.replace("[formulas]", "[variables]\nk = { min = 1, max = 3 }\n[formulas]\nx = 'k'")))
    first, second = Tab(api), Tab(api)
    first.edit(values={"k": "2.7"}).save()
    second.edit(values={"load": "6 N"}).read_again()
    second.save()
    assert synthesis.load("study.toml").values["k"] == 2.7


def test_a_change_by_another_program_is_kept_and_edits_that_no_longer_fit_are_named(write):
    tab = Tab(api_of(write(PLATE))).edit(values={"side": "3 m", "load": "6 N"})
    write(theirs := "# theirs\n" + PLATE.replace("load", "force"))
    with pytest.raises(InputError, match="left alone"):
        tab.save()
    assert "load does not fit" in tab.read_again()[0]
    tab.save()
    assert Path("study.toml").read_text() == theirs.replace("2 m", "3 m")


@pytest.mark.skipif(os.name == "nt", reason="links and modes are those of POSIX")
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_a_link_stays_a_link_and_the_mode_stays(write, link):
    (real := Path(write(PLATE, "elsewhere/real.toml"))).chmod(0o640)
    link(Path("study.toml"), real)
    Tab(api_of("study.toml")).edit(values={"side": "3 m"}).save()
    assert real.read_text() == PLATE.replace("2 m", "3 m") and real.samefile("study.toml")
    assert real.stat().st_mode & 0o777 == 0o640 and os.listdir("elsewhere") == ["real.toml"]  # noqa: PTH208


def test_a_read_only_study_is_left_alone(write):
    Path(write(PLATE)).chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        Tab(api_of("study.toml")).edit(values={"side": "3 m"}).save()
    assert Path("study.toml").read_text() == PLATE


def test_bad_input_is_not_saved(write):
    with pytest.raises(InputError):
        Tab(api_of(write(PLATE))).edit(values={"side": "three"}).save()
    assert Path("study.toml").read_text() == PLATE


def test_a_list_that_is_removed_leaves_its_comments(write):
    ranges = "[variables]\nk = { choices = [ # stock\n 1, # supplier A\n 2,\n] } # ask\n[formulas]\nx = 'k'"
    Tab(api_of(write(PLATE.replace("[formulas]", ranges)))).edit(variables={"k": None}).save()
    assert re.findall("#.*", Path("study.toml").read_text()) == ["# measured", "# stock", "# supplier A", "# ask"]
    assert not synthesis.load("study.toml").variables


def test_an_undo_behind_a_save_outlasts_reading_the_file_again(write):
    first = (tab := Tab(api_of(write(PLATE)))).version
    tab.edit(values={"side": "3 m"}).save()
    write(PLATE.replace("2 m", "3 m").replace("5 N", "6 N"))
    assert tab.ask("reopen", version=first)["edits"]["values"] == {"side": "2 m"}


def test_two_tabs_may_change_the_two_bounds_of_one_limit(write):
    api = api_of(write(PLATE + '[constraints]\nside = { min = "1 m", max = "9 m" }\n'))
    first, second = Tab(api), Tab(api)
    first.edit(constraints={"side": {"min": "1 m", "max": "5 m"}}).save()
    assert second.edit(constraints={"side": {"min": "2 m", "max": "9 m"}}).read_again() == []
    second.save()
    assert Path("study.toml").read_text().endswith('side = { min = "2 m", max = "5 m" }\n')


def test_an_emptied_constant_is_asked_for_at_its_field(write):
    shown = Tab(api_of(write(PLATE))).edit(values={"side": ""}).ask("preview")
    assert "needs a value" in shown["error"] and shown["entry"]["name"] == "side"
