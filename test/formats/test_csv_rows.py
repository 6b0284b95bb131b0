"""No row of a CSV file vanishes, and no text that we write becomes a formula."""

import csv
import io
import re
import tracemalloc
import warnings

import pytest

from poe_kinematics import Chain, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats.measurements.layout import Layout, Units
from poe_kinematics.formats.measurements.rows import read_rows
from poe_kinematics.formats.text.cells import csv_text, unmarked
from poe_kinematics.formats.text.csv_table import read_table
from poe_kinematics.formats.text.records import MOST_COLUMNS


def poses(path):
    table = read_table(path, "xyz")
    return [table.number(line, "x", {}) for line in table.rows]


def dh_table(path):
    table = read_table(path, ("a", "alpha", "d"))
    return [table.number(line, "a", {}) for line in table.rows]


def measurements(path):
    return read_rows(path, dict.fromkeys("uvw", True), Layout(), Units()).q[:, 0].tolist()


def recording(path):
    joint_file = pytest.importorskip("poe_kinematics.ros.recorder.joint_file")
    return [row.positions["u"] for row in joint_file.JointFile(path).rows]


# Each reader gives the first number of every row.
HEADERS = {
    poses: "name,x,y,z,note",
    dh_table: "name,a,alpha,d,note",
    measurements: "point,u,v,w,note,by,for,with",
    recording: "point,u,v,w",
}
ODD_TEXTS = ['"', '"open', 'shut"', '3"', '""', '"a" b', '"a,b"', '"two\nlines"', "#2", "# hot", "Total", "'"]
each_reader = pytest.mark.parametrize("read", HEADERS, ids=lambda read: read.__name__)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rows.csv"


def random_file(read, rng):
    """Its text, and each row's first and last line by the row's first number."""
    header, delimiter = HEADERS[read].split(","), "," if read is recording else rng.choice(list(",;\t"))
    rows = []
    for number in range(rng.integers(2, 7)):
        label, *notes = (str(rng.choice(ODD_TEXTS)) if rng.random() < 0.15 else "p" for _ in header[3:])
        rows.append([label, f"{number}.5", "-0.25", "2", *notes[: rng.integers(len(notes) + 1)]])
    rows.insert(rng.integers(len(rows)) if rng.random() < 0.1 else 0, header)
    text, lines = "", {}
    for row in rows:
        first = text.count("\n") + 1
        text += delimiter.join(row) + "\n"
        if row is not header:
            lines[float(row[1])] = range(first, text.count("\n") + 1)
        text += "\n" * (rng.random() < 0.1)
    return text[: -1 if rng.random() < 0.3 else None], lines


def assert_none_vanished(found, lines, warned, text):
    spans = [list(map(int, re.findall(r"line (\d+)", str(each.message)))) for each in warned]
    named = {line for span in spans for line in range(span[0], span[-1] + 1)}
    assert found == [value for value in lines if value in found or named.isdisjoint(lines[value])], text


@each_reader
def test_every_row_is_read_or_else_named(read, path, rng):
    outcomes = []
    for _ in range(500):
        text, lines = random_file(read, rng)
        path.write_text(text)
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            try:
                found = read(path)
            except ModelError as error:
                assert re.search(r"line \d|no header|no rows", str(error)), text
                outcomes.append("refused")
                continue
        assert_none_vanished(found, lines, warned, text)
        outcomes.append("read")
    assert min(map(outcomes.count, ["read", "refused"])) > 50


@each_reader
@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["a", '"b', "c", "d"], "never closed"),
        (["a", '"b'], "never closed"),
        (["a", '"', '"', "d"], "closed only on line 4"),
        (["a", '"b', "c", 'pipe 3"'], "closed only on line 5"),
    ],
)
def test_a_stray_quotation_mark_is_refused_with_its_line(read, labels, cause, path):
    path.write_text("\n".join([HEADERS[read], *(f"{label},1,0.5,0" for label in labels)]))
    with pytest.raises(ModelError, match=f"rows.csv: line 3: .*{cause}"):
        read(path)


def test_the_commands_refuse_it(path, capsys):
    path.write_text('x,y,z,a,alpha,d,name\n1,1,0,1,0,0,"first\n1,0.5,0,1,0,0,second\n')
    for line in "ik planar_2r --poses", "info", "calibrate planar_2r":
        assert main([*line.split(), str(path)]) == 2
        out, err = capsys.readouterr()
        assert not out and "line 2: a quotation mark" in err


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        'x,y,z,note\n1,0,0,"pick, turn, place,\nand wait 2 s"\n2,0,0,"0,5 mm\nlower"\n',
        '"Cell 4, May\n2026"\n"x\n(-)",y,z,name\n1,0,0,"big" box\n2,0,0,3" pipe',
        'Taken;"at noon,"\nx;y;z\n1;0;0\n2;0;0',
    ],
)
def test_quotation_marks_that_hide_nothing(text, path):
    path.write_text(text)
    assert poses(path) == [1, 2]


@pytest.mark.parametrize(
    ("read", "text", "found", "warning"),
    [
        (poses, "1,0,0\nx,y,z\n2,0,0", [2], "line 1: it looks like a row"),
        (
            measurements,
            "point,a,b,c,u,v,w\n#1,a,b,c,1,0,0\np,a,b,c,2,0,0",
            [2],
            "line 2: it looks like a row",
        ),
        (poses, 'x,y,z,note,a,b,c\n1,0,0,"in\ntwo",2,0,0', [1], "line 2: .*line 3, so .* read as one row"),
    ],
)
def test_what_may_be_a_row_is_named(read, text, found, warning, path):
    path.write_text(text)
    with pytest.warns(UserWarning, match=f"rows.csv: {warning}"):
        assert read(path) == found


@pytest.mark.parametrize("read", [poses, dh_table, measurements], ids=lambda read: read.__name__)
def test_files_that_were_joined_repeat_their_header(read, path):
    path.write_text(f"{HEADERS[read]}\np,1,0,0\n{HEADERS[read]}\nq,2,0,0\n")
    assert read(path) == [1, 2]


def test_a_row_that_equals_the_numbers_of_unnamed_columns(path):
    path.write_text("0.5,0.5,0.5\n1,2,3\n")
    assert measurements(path) == [0.5, 1]


@each_reader
@pytest.mark.parametrize(
    ("filler", "times", "cause"),
    [
        ("\n", 30 * 2**20, "2,000,000 lines"),
        (",", 30 * 2**20, "16,384 columns"),
        (",7", 50_000, "16,384 columns"),
    ],
)
def test_an_endless_file_is_refused_in_little_memory(read, filler, times, cause, path):
    path.write_text(f"{HEADERS[read]}\np,1,2,3{filler * times}")
    tracemalloc.start()
    try:
        with pytest.raises(ModelError, match=cause):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 150 * 2**20
    finally:
        tracemalloc.stop()


def test_a_table_as_wide_as_a_spreadsheet(path, capsys):
    header = ",".join(["x", "y", "z", *(f"c{number}" for number in range(MOST_COLUMNS - 3))])
    path.write_text(f"{header}\n1,1,0{',7' * (MOST_COLUMNS - 3)}\n")
    assert main(["ik", "planar_2r", "--poses", str(path), "--goal", "position"]) == 0
    assert capsys.readouterr().out.count(",7") == MOST_COLUMNS - 3
    path.write_text(header + "\n1,1,0" * 3000)
    with pytest.raises(ModelError, match="cells"):
        poses(path)


def formulas_in(text):
    """As a spreadsheet finds them, whichever delimiter it takes, and whether or not it heeds quotes."""
    for delimiter in ",;\t| ":
        for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_NONE:
            for row in csv.reader(io.StringIO(text), delimiter=delimiter, quoting=quoting):
                yield from (cell for cell in row if re.match(r'[\s"]*[-=+@].*[A-Z]', cell, re.DOTALL))


def test_no_random_label_becomes_a_formula_and_each_is_read_back(rng):
    for _ in range(1000):
        label = "".join(rng.choice([*',;\t|\n "=+-@a', "A1"], rng.integers(1, 8)))
        text = csv_text([[label, 0.5], [1, label]])
        assert not list(formulas_in(text)), text
        assert unmarked(next(csv.reader(io.StringIO(text)))[0]) == label


@pytest.mark.parametrize(
    "label", ["pick - 1", "z -10", "a-b", "x = -5", "me@work", "-2.5", "need -3.1, or so"]
)
def test_ordinary_text_is_left_alone(label):
    assert next(csv.reader([csv_text([[label]])])) == [label]


def test_a_label_a_heading_and_a_reason_stay_text(path, tmp_path, capsys):
    (arm := tmp_path / "dh.csv").write_text("name,a,alpha,d,min,max\nj;=B1,1,0,0,0,0.1\n")
    path.write_text("n;=C1,x,y,z\na;=1+1,0,1,0\n")
    assert Chain.load(arm).joint_names == ("j;=B1",)
    assert main(["ik", str(arm), "--poses", str(path)]) == 1
    out = capsys.readouterr().out
    assert out.count(";'=") == 4 and "a;'=1+1" in out and not list(formulas_in(out))
