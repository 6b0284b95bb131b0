"""A seeded property test: however a file was saved, and its numbers typed, the command prints the same."""

import csv
import io

import pytest

from poe_kinematics import Chain
from poe_kinematics.cli.main import main

URDF = """<robot name="r">
<link name="a"/><link name="b"/><link name="c"/>
<joint name="épaule" type="revolute"><parent link="a"/><child link="b"/>
  <origin xyz="{small} 0 {one}"/><limit lower="-{quarter}" upper="{quarter}"/></joint>
<joint name="y" type="continuous"><parent link="b"/><child link="c"/><axis xyz="0 {one} 0"/></joint>
</robot>
"""
YAML = """joints: [épaule, y, 1]
screws:
  épaule: [0, 0, {one}, 0, 0, 0]
  y: [0, 0, 1, 0, -{small}, 0]
  1:
    direction: [0, 0, {one}]
home:
  position: [{one}, 0, {small}]
limits:
  y: [-{quarter}, {quarter}]
"""
DH = "name,a,alpha,d\népaule,{small},{quarter},{one}\ny,{one},-{quarter},0\n1,0,0,{small}\n"
POSES = "name,x,y,z,roll,pitch,yaw\ncafé,{one},{one},0,0,0,{quarter}\n1,{one},{small},0,0,0,-{quarter}\n"
SAMPLES = {
    "arm.urdf": (URDF, "info {} --json"),
    "arm.xacro": (URDF, "info {} --json"),
    "arm.yaml": (YAML, "info {} --json"),
    "dh.csv": (DH, "info {} --json"),
    "poses.csv": (POSES, "ik planar_3r --poses {} --json"),
}
SPELLINGS = {
    "one": ["1.0", "1", "+1", "1e0", "1.", "10E-1"],
    "small": ["0.001", "1e-3", ".001", "1.0E-03"],
    "quarter": ["1.5707963267948966", "pi/2", "PI/2", "0.5*pi"],
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def as_a_spreadsheet_saves(text, rng):
    delimiter, out = rng.choice(list(",;\t")), io.StringIO()
    header, *rows = csv.reader(text.splitlines())
    mark, order = rng.choice(list(".,")), rng.permutation(len(header))
    rows = [[row[i].replace(".", mark) for i in order] for row in [[h.title() for h in header], *rows]]
    above, below = [["My arm, v2"], []][: rng.integers(3)], [[""] * len(header)] * rng.integers(3)
    quoting = int(rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
    csv.writer(out, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(above + rows + below)
    return out.getvalue()


@pytest.mark.parametrize("name", SAMPLES)
def test_however_a_file_was_saved(name, tmp_path, capsys, rng):
    template, command = SAMPLES[name]

    def printed(file, raw):
        (tmp_path / file).write_bytes(raw)
        assert main([word.format(tmp_path / file) for word in command.split()]) == 0, raw
        return capsys.readouterr().out

    expected = printed(name, template.format(**{key: ways[0] for key, ways in SPELLINGS.items()}).encode())
    for _ in range(60):
        text = template.format(**{key: rng.choice(ways) for key, ways in SPELLINGS.items()})
        if name.endswith("csv"):
            text = as_a_spreadsheet_saves(text, rng)
        elif name.endswith("yaml"):
            text = rng.choice(["", "---\n"]) + text.replace("  ", rng.choice(["  ", "    ", "\xa0\xa0"]))
        else:
            text = rng.choice(["", '<?xml version="1.0" encoding="UTF-8"?>\n']) + text
        text = (rng.choice(["", "\n"]) + text).replace("\n", rng.choice(["\n", "\r\n", "\r"]))
        raw = text.encode(rng.choice(ENCODINGS))
        assert printed(rng.choice([name, name.upper()]), raw) == expected, raw


@pytest.mark.parametrize(
    ("raw", "status", "message"),
    [
        ("name,a,alpha,d\nÉpaule,1,0,0\n".encode() + b"coud\xe9,1,0,0", 0, "line 3: not UTF-8"),
        ("name,a,alpha,d\nПлечо,1,0,0".encode("cp1251"), 0, "Ïëå÷î"),
        ("name,a,alpha,d\nＡ、,1,0,0".encode("cp932"), 2, "line 2: neither UTF-8 nor Windows-1252"),
        ("a,alpha,d\n1,0,0\n".encode("utf-16")[:-1], 2, "line 2: not utf-16"),
        (b"a (mm);alpha;d\n1.200;0;0,5", 2, "line 2: a is 1.200, which may mean 1200"),
        (b"a (mm);alpha;d\n1.200;0;0", 2, "line 2: a is 1.200, which may mean 1200"),
        (b'a (mm),alpha,d\n"1,200",0,0.5', 2, "line 2: a is 1,200, which may mean 1200"),
        (b"a;alpha;d\n1;1,571;0", 0, ""),
        (b"a;alpha;d\n1;1.571;0.5", 0, ""),
        (b"Title\na,alpha,d,thetta\n1,0,0,0", 2, "line 2: unknown column 'thetta'; did you mean 'theta'"),
        (b"a,alpha,d,joint type\n1,0,0,P", 0, "line 1: passing over 'joint type'"),
        (b"a,alpha,d\n1,0,0\n\n1,90,0", 2, "line 4: alpha = 90 and theta = 0 look like degrees; give --deg"),
        (b"name,a,alpha,d\nj,1,0,0\nj,1,0,0", 2, "line 3: 2 joints are named 'j'"),
        (b"name,a,alpha,d,min,max\nj,1,0,0,1,-1", 2, "line 2: joint 'j': the limits [1, -1] hold no value"),
        (b"type,a,alpha,d,min,max\nP,1,0,0,0,500", 0, "limits [0, 500]: are they millimetres?"),
    ],
)
def test_a_doubtful_table_gets_its_line_and_the_cause(raw, status, message, tmp_path, capsys):
    (tmp_path / "dh.csv").write_bytes(raw)
    assert main(["info", str(tmp_path / "dh.csv")]) == status
    out, err = capsys.readouterr()
    assert message in err if message else not err
    assert status == 0 or "dh.csv: line" in err
    assert "Ã" not in out


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "encoding"), [("Плечо", "windows-1251"), ("肩、", "Shift_JIS"), ("é", "latin-1")]
)
def test_xml_in_the_encoding_that_it_declares(name, encoding, tmp_path):
    text = URDF.format(one=1, small=0, quarter=1).replace("épaule", name)
    for saved_as in encoding, "utf-8":  # an editor leaves the declaration as it was
        raw = f'<?xml version="1.0" encoding="{encoding}"?>\n{text}'.encode(saved_as)
        (tmp_path / "arm.urdf").write_bytes(raw)
        assert Chain.load(tmp_path / "arm.urdf").joint_names == (name, "y")
