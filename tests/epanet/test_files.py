"""Files as people save them: each is read rightly, and written so that plain EPANET agrees."""

import numpy as np
import pytest

from cardio.epanet.edit import PipeEdit, Segment, add_twins, edit_pipes
from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile, decode_inp_file
from cardio.epanet.portable import portable
from cardio.errors import InputError
from tests.epanet.plain import plain_heads

FACTORS = [f"{1 + hour / 50:.2f}" for hour in range(48)]
NETWORK = """[TITLE]
Hill zone
[JUNCTIONS]
 top 5 2
 {node} 8 3 {pattern}
[RESERVOIRS]
 well 10
[PIPES]
 rise top {node} 400 100 120
 {pipe} top {node} 500 150 110 2
[PUMPS]
 lift well top HEAD {curve}
[DEMANDS]
 {node} 9 {pattern}
[PATTERNS]
{factors}
[CURVES]
 {curve} 20 40
[STATUS]
 {pipe} Closed
[CONTROLS]
 LINK {pipe} OPEN IF NODE {node} BELOW 42
[RULES]
RULE late
IF SYSTEM TIME >= 46
THEN PIPE {pipe} STATUS IS OPEN
[ENERGY]
 GLOBAL PATTERN {pattern}
[TIMES]
 Duration 47
[OPTIONS]
 Units LPS
 Pattern {pattern}
[COORDINATES]
 top 0 0
 {node} 100 0
[VERTICES]
 {pipe} 50 20
[END]
"""


def network(node="end", pipe="main", pattern="day", curve="duty", per_line=6):
    lines = (FACTORS[start : start + per_line] for start in range(0, len(FACTORS), per_line))
    factors = "\n".join(" ".join([f" {pattern}", *line]) for line in lines)
    return NETWORK.format(node=node, pipe=pipe, pattern=pattern, curve=curve, factors=factors)


def heads(file):
    with Engine(file) as engine:
        return engine.timeline().heads


def resized(file, pipe):
    taper = PipeEdit((Segment(125, 300), Segment(80, 200)), 110, (5, 8))
    return edit_pipes(add_twins(file, {pipe: Segment(50, 500)})[0], {pipe: taper})


def check(content, folder, node="end", pipe="main", *, prints=True):
    """The file means what the tidy one means, before and after an edit.

    A table finds its IDs; and they print as they were typed, if it `prints`.
    """
    tidy = InpFile.from_text(network())
    file = decode_inp_file(content, "net.inp")
    assert file.to_bytes() == content
    with Engine(file) as engine:
        model = engine.description
        assert (model.node_numbers[node], model.link_numbers[pipe]) == (1, 1)
        assert not prints or (engine.node_ids[1], engine.link_ids[1]) == (node, pipe)
        np.testing.assert_allclose(engine.timeline().heads, plain_heads(tidy.to_bytes(), folder))
    written, expected = resized(file, model.link_ids[1]), heads(resized(tidy, "main"))
    np.testing.assert_allclose(plain_heads(written.to_bytes(), folder), expected)
    np.testing.assert_allclose(heads(decode_inp_file(written.to_bytes(), "out.inp")), expected)
    assert portable(written) == written


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Château_d'eau"),
        ("cp1252", "Größe"),
        ("cp1252", "Estação"),
        ("cp850", "Alcalá"),
        ("cp850", "Cañería"),
        ("cp1250", "Łódź_główna"),
        ("cp1250", "Přivaděč"),
        ("cp1254", "Dağıtım_hattı"),  # noqa: RUF001
        ("cp1251", "Насосная_станция_второго_под"),
        ("cp866", "Магистраль"),
        ("cp1253", "Δεξαμενή"),
        ("cp1256", "خزان_المياه"),
        ("gbk", "第二水厂至东部工业园区配水干线"),
        ("gbk", "水塔"),
        ("cp932", "あさひ配水池ポンプ表"),
        ("cp949", "배수지송수관"),
        ("cp950", "淨水場幹管"),
        ("utf-8", "水塔_Łódź"),
        ("utf-8", "Main\xa0St"),
        ("cp1252", "Main\xa07"),
        ("utf-8-sig", "Größe"),
        ("utf-16", "Größe"),
        ("utf-16", "Насосная_станция_второго_под"),
        ("ascii", 'main_6"'),
        ("ascii", 'a"b"'),
        ("ascii", "x" * 31),
        ("ascii", "nan"),
        ("ascii", "1e99"),
    ],
)
def test_ids_in_any_script(tmp_path, encoding, name):
    prints = encoding in ("ascii", "cp1252", "utf-8-sig", "utf-16")  # any other is a guess
    check(network(name, name, name, name).encode(encoding), tmp_path, name, name, prints=prints)


@pytest.mark.parametrize("name", ["x", "top 2", "rise of the long hill road", "a\tb", "é  è"])
@pytest.mark.parametrize("comment", ["", " ;", ";1 2 3 4 5 6 7 8 9"])
def test_quoted_ids_in_every_section(tmp_path, name, comment):
    text = network(*[f'"{name}"'] * 4).replace("\n", comment + "\n")
    check(text.encode(), tmp_path, name, name, prints=name.isascii())


def test_an_id_may_be_quoted_in_one_place_only(tmp_path):
    text = network().replace(" end 9 day", ' "end" 9 "day"').replace("LINK main", 'LINK "main"')
    check(text.encode(), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        network(per_line=48),
        network(per_line=40),
        network(per_line=48).replace(" 1.", " " * 40 + "1."),
        network(per_line=48).replace(" 1.00", " 1." + "0" * 90),
        network().replace("\n", " ;" + "é 1 [x] " * 200 + "\n"),
        network().replace("\n", "\n;" + "relaid " * 300 + "\n"),
        network().replace(" top", " " * 1100 + "top"),
        network().replace("Hill zone", "Hill [zone] " * 200),
        network().replace("[END]", "[REPORT]\nNODES" + " top end" * 200 + "\n[END]"),
        network().replace("[END]", '[LABELS]\n1 2 "' + "a [b] " * 300 + '"\n[END]'),
        network().replace(" top 0 0", " top 0 0" + " 0" * 700),
        network().replace(" ", "\xa0"),
        network().replace(" ", " \xa0").replace("\n", "\xa0\n"),
        network().replace(" top 5 2", " top\xa05 2").replace(" day 1.00", " day\xa01.00"),
        network().replace("\n", "\r"),
        network().replace("[END]\n", "\x1a"),
        network().replace("HEAD duty", "40 20"),
        network().replace(" end 9 day", " end 9 day\n MULTIPLY 1"),
    ],
    ids=lambda text: str(len(text)),
)
def test_long_lines_odd_blanks_and_old_forms(tmp_path, text):
    check(text.encode(), tmp_path)


@pytest.mark.parametrize("blanks", [(" ", "\xa0"), ("rise top", "rise\xa0top")])
def test_no_break_spaces_for_blanks_are_not_letters_of_another_code_page(tmp_path, blanks):
    check(network().replace(*blanks).encode("cp1252"), tmp_path)


def test_the_same_byte_is_a_letter_in_names_that_nothing_refers_to(tmp_path):
    text = network("Alcalá").replace("[CURVES]", " Bogotá 1\n[CURVES]")
    check(text.replace("9 day", "9 day Fábrica").encode("cp850"), tmp_path, "Alcalá", prints=False)


def test_a_long_pattern_line_is_noted():
    with Engine(InpFile.from_text(network(per_line=48))) as engine:
        assert "EPANET on its own reads the first 39" in engine.notes[0]


def test_a_long_comment_is_kept():
    comment = "".join(f"{n}," for n in range(900))
    written = portable(InpFile.from_text(network().replace("[PUMPS]", f"[PUMPS];{comment}")))
    assert "".join(line[1:-1] for line in written.lines if line[0] == ";") == comment


@pytest.mark.parametrize("encoding", ["utf-8", "gbk"])
def test_a_title_cut_in_the_middle_of_a_character(tmp_path, encoding):
    content = network("水塔", "输水干管").encode(encoding)
    content = content.replace(b"Hill zone", "水厂".encode(encoding)[:-1])
    check(content, tmp_path, "水塔", "输水干管", prints=False)


def test_any_bytes_will_do_for_an_id():
    random = np.random.default_rng(1)
    expected = heads(InpFile.from_text(network()))
    for size in random.integers(1, 32, 40):
        name = random.integers(0x80, 0x100, size, dtype=np.uint8).tobytes()
        content = network("@", "@", "@", "@").encode().replace(b"@", name)
        file = decode_inp_file(content, "net.inp")
        assert file.to_bytes() == content
        np.testing.assert_array_equal(heads(file), expected)


@pytest.mark.parametrize(
    ("name", "saved_as", "read_as", "in_table"),
    [
        ("Узел", "cp1251", "cp1251", "Узел".encode("cp1251").decode("cp1252")),
        ("Узел", "utf-8", "utf-8", "Узел".encode("cp1251").decode("cp1252")),
        ("Узел", "cp1251", "cp1253", "Узел"),
        ("Alcalá", "cp850", "cp850", "Alcal"),  # á reads as a no-break space, and is trimmed
        ("Main\xa0St", "utf-8", "utf-8", "Main St"),
        ("Größe", "cp1252", "cp1252", "Gro\N{COMBINING DIAERESIS}ße"),
    ],
)
def test_an_id_is_found_as_a_table_spells_it(name, saved_as, read_as, in_table):
    with Engine(decode_inp_file(network(name).encode(saved_as), "net.inp", read_as)) as engine:
        numbers = engine.description.node_numbers
    assert numbers[in_table] == 1
    assert "Узлы" not in numbers


@pytest.mark.parametrize(("encoding", "message"), [("ascii", "not ascii"), ("x", "not known")])
def test_a_stated_encoding_must_fit(encoding, message):
    with pytest.raises(InputError, match=message):
        decode_inp_file(network("é").encode(), "net.inp", encoding)
