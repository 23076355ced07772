import re

import pytest


@pytest.fixture
def copy(pipedeck, tmp_path):
    assert pipedeck("examples", tmp_path).status == 0
    return tmp_path


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def test_a_changed_tunnel_length_fails_and_names_the_values(copy, pipedeck):
    edit(copy / "schaake_lai/new_york.dat", "11600.0", "12600.0")
    ran = pipedeck("reproduce", "--fixtures", copy, "--report", "schaake_lai", "--json")
    failed = [value for value in ran.json["values"] if not value["ok"]]
    assert ran.status == 1
    assert any(value["published"] == 78084928 for value in failed)
    assert failed[0]["name"] in ran.err


def test_a_broken_deck_is_a_mismatch_with_its_cause(copy, pipedeck):
    edit(copy / "wood/example.dat", "1500.", "15OO.")
    ran = pipedeck("reproduce", "--fixtures", copy, "--report", "wood", "--brief")
    assert ran.status == 1
    assert "MISMATCH" in ran.out
    assert "15OO." in ran.out


@pytest.mark.parametrize(
    ("keys", "outcome"),
    [
        ("published = 12350.43", 0),
        ("published = 12350.4", 0),
        ("published = 12350.40", 1),
        ("published = 12351\ntolerance = 1\ncause = 'why'", 0),
        ("published = 12351\ntolerance = 1", 2),
        ("published = 21350\nstatus = 'erratum'\ncorrected = 12350\nreason = 'why'", 0),
        ("published = 12350\nstatus = 'erratum'\ncorrected = 21350\nreason = 'why'", 1),
        ("published = 1\nstatus = 'lost'", 2),
        ("published = 1\nstatus = 'fitted'", 1),
        ("published = 1.235e4", 0),
        ("published = 12351\ntolerance = 1\nreason = 'why'", 0),
        ("published = 12850\nstatus = 'slip'\ncorrected = 12350\nreason = 'why'", 0),
        ("published = 12000\nstatus = 'differs'\ncomputed = 12350.43\nreason = 'why'", 0),
        ("published = 12000\nstatus = 'differs'\ncomputed = 12350.44\nreason = 'why'", 1),
        ("published = 12350\nstatus = 'differs'\ncomputed = 12350.43\nreason = 'why'", 2),
        ("published = 12000\nstatus = 'differs'\nreason = 'why'", 2),
        ("published = 12350\ntolerance = inf\ncause = 'why'", 2),
        ("published = 12350\ntolerance = 'wide'\ncause = 'why'", 2),
    ],
)
def test_tolerance_comes_from_the_printed_digits_or_a_cause(keys, outcome, copy, pipedeck):
    path = copy / "wood/published.toml"
    path.write_text(
        "report = 'Wood'\n[run.example]\nprogram = 'wood'\ndeck = 'example.dat'\n"
        f"[[value]]\nsource = 's'\nname = 'n'\nrun = 'example'\npath = 'capital_cost'\n{keys}\n"
    )
    assert pipedeck("reproduce", "--fixtures", copy, "--report", "wood").status == outcome


@pytest.mark.parametrize(
    ("right", "typed", "advice"),
    [
        ('path = "capital_cost"', 'path = "capitol_cost"', "nearest name is capital_cost"),
        ('path = "pipes.id={row}"', 'path = "pipe.id={row}"', "nearest name is pipes.id=1.flow"),
        ('deck = "example.dat"', 'dekc = "example.dat"', "nearest is deck"),
        ('program = "wood"', 'program = "wod"', "nearest is wood"),
        ('run = "example"', 'run = "exampel"', "nearest is example"),
        ("published = 12350.43", "publishd = 12350.43", "nearest is published"),
        ('status = "fitted"', 'status = "fited"', "nearest is fitted"),
        ('port = "example"', 'port = "exampel"', "nearest is example"),
        ("[[value]]", "[[values]]", "nearest is value"),
        ('deck = "example.dat"', "deck = 5", "cannot run with these arguments"),
    ],
)
def test_a_mistyped_name_gets_the_nearest(right, typed, advice, copy, pipedeck):
    edit(copy / "wood/published.toml", right, typed)
    ran = pipedeck("reproduce", "--fixtures", copy, "--report", "wood", "--brief")
    assert ran.status != 0
    assert advice in " ".join((ran.out + ran.err).split())


def test_examples_keeps_an_edited_copy(copy, pipedeck):
    (copy / "wood/example.dat").write_text("mine")
    ran = pipedeck("examples", copy)
    assert (copy / "wood/example.dat").read_text() == "mine"
    assert "was kept" in ran.err


def test_the_page_leads_with_a_mismatch_and_keeps_text_as_text(copy, pipedeck):
    (copy / "wood/published.toml").write_text(
        "report = '<script>report'\n[run.example]\nprogram = 'wood'\ndeck = 'example.dat'\n"
        "[[value]]\nsource = '<script>source'\nname = '<script>name'\nrun = 'example'\n"
        "path = 'capital_cost'\npublished = 1\n"
        "[[example]]\nname = '<script>example'\npublished = 13970.22\n"
        "costs = { port = 'example' }\npictures = { example = '\"><script>caption' }\n"
    )
    arguments = ["--fixtures", copy, "--report", "wood", "--html", copy / "page.html"]
    assert pipedeck("reproduce", *arguments).status == 1
    page = (copy / "page.html").read_text("utf-8")
    assert "<script" not in page
    assert "http" not in re.sub(r"base64,[^\"]*", "", page)
    order = ["1 of the 1 values", "Mismatch in &lt;script&gt;report", "13,970.23", "<img"]
    assert sorted(order, key=page.index) == order


def test_a_design_that_fails_its_audit_is_never_the_best_found(copy, pipedeck):
    folder = copy / "alperovits_shamir"
    edit(folder / "two_loop.nml", "loss_constant = 11.569303", "loss_constant = 9")
    (folder / "published.toml").write_text(
        "report = 'A'\n[run.thin]\nprogram = 'one_lp'\ndeck = 'two_loop.nml'\n"
        "[[example]]\nname = 'n'\ncosts = { port = 'thin', best = 'thin' }\n"
    )
    pipedeck("reproduce", "--fixtures", copy, "--report", folder.name, "--html", copy / "page.html")
    cells = re.findall(r">([^<]*feasible)</td>", (copy / "page.html").read_text("utf-8"))
    assert [cell.lstrip("0123456789,. ") for cell in cells] == [
        "not feasible",
        "none that is feasible",
    ]


def test_the_summary_leads_and_counts_the_results_that_rest_on_nothing_fitted(copy, pipedeck):
    value = "[[value]]\nsource = 's'\nrun = 'example'\npath = 'capital_cost'\npublished = 12350\n"
    (copy / "wood/published.toml").write_text(
        "report = 'Wood'\n[run.example]\nprogram = 'wood'\ndeck = 'example.dat'\n"
        f"{value}name = 'a'\n{value}name = 'b'\nrests_on = 'fitted demands'\n"
    )
    ran = pipedeck("reproduce", "--fixtures", copy, "--report", "wood")
    assert ran.out.startswith("Of 2 printed results, 2 are reproduced (1 of them rest on no fitted")
