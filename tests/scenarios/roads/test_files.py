import bz2
import gzip
import io
import json
import lzma
import zipfile
from contextlib import suppress

import networkx as nx
import numpy as np
import osmium
import osmnx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.errors import InputError
from scenarios.roads import osm, unpacking
from tests.scenarios.roads.towns import ROW, measure, osm_xml, overpass_reply, street

ENDS = (0, 0), (2, 0)
STREET = [([1, 2, 3], {})]
FORMATS = ["graphml", "xml", "pbf", "json"]


def zipped(content, names=("roads.osm", "README.txt", "__MACOSX/._roads.osm")):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """The same street in each format."""
    folder = tmp_path_factory.mktemp("samples")
    osmnx.save_graphml(street(), folder / "street.graphml")
    (folder / "street.osm").write_bytes(osm_xml(ROW, STREET))
    with osmium.SimpleWriter(folder / "street.pbf") as writer:
        for item in osmium.FileProcessor(folder / "street.osm"):
            writer.add(item)
    files = [folder / f"street.{ending}" for ending in ("graphml", "osm", "pbf")]
    contents = [*(file.read_bytes() for file in files), overpass_reply(ROW, STREET)]
    return dict(zip(FORMATS, contents, strict=True))


@pytest.fixture
def read(tmp_path):
    """The distances between places over a road file with some content and a meaningless name."""

    def km(content, places=ENDS):
        (tmp_path / "道路.dat").write_bytes(content)
        return measure(None, *places, file=tmp_path / "道路.dat").km.round(2).tolist()

    return km


@pytest.mark.parametrize("pack", [*PACKERS, lambda content: zipped(gzip.compress(content))])
@pytest.mark.parametrize("file_format", FORMATS)
def test_every_format_in_every_packing(read, samples, file_format, pack):
    assert read(pack(samples[file_format])) == [[0, 2], [2, 0]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("file_format", ["graphml", "xml", "json"])
def test_text_as_windows_saves_it(read, samples, file_format, encoding):
    text = (
        samples[file_format]
        .decode()
        .replace("\n", "\r\n")
        .replace("utf-8", encoding.removesuffix("-sig"))
    )
    assert read(text.encode(encoding)) == [[0, 2], [2, 0]]


def test_names_in_a_code_page_do_not_matter(read):
    content = overpass_reply(ROW, [([1, 2, 3], {"name": "NAME"})])
    assert read(content.replace(b"NAME", "人民路".encode("gb18030"))) == [[0, 2], [2, 0]]


def test_graphml_that_networkx_wrote(read):
    graph = nx.relabel_nodes(street(), {1: "west"})
    assert read("".join(nx.generate_graphml(graph)).encode()) == [[0, 2], [2, 0]]


@pytest.mark.parametrize("write", [osm_xml, overpass_reply])
@pytest.mark.parametrize(
    ("tags", "there_km", "back_km"),
    [
        ({}, 2, 2),
        ({"highway": "footway"}, 4, 4),
        ({"highway": "", "waterway": "river"}, 4, 4),
        ({"highway": "construction"}, 4, 4),
        ({"highway": "service"}, 4, 4),
        ({"area": "yes"}, 4, 4),
        ({"access": "private"}, 4, 4),
        ({"motor_vehicle": "no"}, 4, 4),
        ({"motor_vehicle": "agricultural;forestry"}, 4, 4),
        ({"hgv": "no", "motor_vehicle": "yes"}, 4, 4),
        ({"access": "no", "hgv": "delivery"}, 2, 2),
        ({"access": "destination"}, 4, 4),
        ({"motor_vehicle": "customers;private"}, 4, 4),
        ({"oneway:motor_vehicle": "yes"}, 2, 4),
        ({"motor_vehicle:backward": "no"}, 2, 4),
        ({"hgv:forward": "no"}, 4, 2),
        ({"oneway": "yes", "oneway:bicycle": "no"}, 2, 4),
        ({"oneway": "yes"}, 2, 4),
        ({"oneway": "-1"}, 4, 2),
        ({"oneway": "reversible"}, 4, 4),
        ({"oneway": "no", "oneway:hgv": "yes"}, 2, 4),
        ({"junction": "roundabout"}, 2, 4),
        ({"highway": "motorway"}, 2, 4),
        ({"highway": "motorway", "oneway": "no"}, 2, 2),
    ],
)
def test_a_short_cut_is_taken_only_where_a_truck_may(read, write, tags, there_km, back_km):
    places = {**ROW, 4: (0, 1), 5: (2, 1)}
    content = write(places, [([1, 2, 3], tags), ([1, 4, 5, 3], {})])
    assert read(content) == [[0, there_km], [back_km, 0]]


@pytest.mark.parametrize("write", [osm_xml, overpass_reply])
def test_a_clipped_way_is_kept_but_its_gap_is_not_bridged(read, write):
    places = {**ROW, 4: (0, 1), 5: (2, 1)}
    ways = [([1, 99, 3], {}), ([98, 1, 4, 5, 3, 97], {}), ([95, 96], {})]
    assert read(write(places, ways)) == [[0, 4], [4, 0]]


def test_ways_join_where_they_share_a_node_even_with_an_editors_negative_ids(read):
    places = {-1: (0, 0), -2: (1, 0), -3: (2, 0), 4: (1, 1), 5: (1, -1)}
    content = osm_xml(places, [([-1, -2, -3], {}), ([4, -2, 5], {})])
    assert read(content, [(0, 0), (1, 1)]) == [[0, 2], [2, 0]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_what_an_editor_deleted_is_not_driven(read, encoding):
    content = osm_xml({**ROW, 4: (0, 1), 5: (2, 1)}, [*STREET, ([1, 4, 5, 3], {})]).decode()
    for start in ('<way id="1"', '<node id="2"'):
        edited = content.replace(start, f"{start} action='delete'")
        assert read(edited.encode(encoding)) == [[0, 4], [4, 0]]
    assert read(content.replace("<way", "<way action='modify'").encode(encoding))[0] == [0, 2]


def test_osmium_is_given_no_path_that_windows_would_garble(read, samples, monkeypatch):
    monkeypatch.delattr(osmium.io, "File")
    assert read(samples["pbf"]) == [[0, 2], [2, 0]]


@pytest.mark.parametrize("links", ["links", "edges"])
def test_node_link_json(read, links):
    nodes = [{"id": [node, 0], **place} for node, place in street().nodes.items()]
    ring = [(1, 2, 7000), (2, 3, 6000), (3, 1, 10_000)]
    edges = [{"source": [a, 0], "target": [b, 0], "length": m} for a, b, m in ring]
    document = {"directed": True, "nodes": nodes, links: edges}
    assert read(json.dumps(document).encode()) == [[0, 13], [10, 0]]
    assert read(json.dumps({**document, "directed": False}).encode()) == [[0, 10], [10, 0]]
    with pytest.raises(InputError, match="have 'weight', but no length"):
        read(json.dumps(document).replace("length", "weight").encode())


def test_overpass_ways_that_carry_their_geometry(read):
    way, *nodes = json.loads(overpass_reply(ROW, STREET))["elements"]
    assert read(json.dumps({"elements": [{**way, "geometry": nodes}]}).encode())[0] == [0, 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is not a road network"),
        (b"id,0,1\n0,0,5\n", "roads.matrix"),
        (b'{"code": "Ok", "distances": [[0]]}', "router's reply goes in roads.matrix"),
        (b'{"nodes": [1], "links": []}', "is not node-link JSON"),
        (b'{"type": "FeatureCollection"}', "is not a road network"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><graphml>&b;</graphml>', "is not a road network"),
        (gzip.compress(osm_xml(ROW, STREET))[:-20], "cut short"),
        (osm_xml(ROW, STREET)[:-3], "cut short"),
        (zipped(b"", ["a.osm", "b.osm"]), "holds 2 files"),
        (osm_xml(ROW, [([1, 2], {"highway": "path"})]), "no roads that a truck may drive"),
        (overpass_reply({}, STREET), "together with their nodes"),
        (overpass_reply(ROW, STREET, remark="runtime error: Query timed out"), "stopped early"),
        (osm_xml(ROW, STREET, "<remark> runtime error: out of memory </remark>"), "stopped early"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_say_why(read, content, cause):
    with pytest.raises(InputError, match=f"道路.dat: .*{cause}"):
        read(content)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.osm", tmp_path):
        with pytest.raises(InputError, match=r"roads\.file = .*no such file"):
            measure(None, *ENDS, file=path)


def test_limits_on_size(read, monkeypatch):
    with pytest.raises(InputError, match="holds over 20 MB"):
        read(gzip.compress(b"<osm>" + b" " * 1_000_000) * 30)
    monkeypatch.setattr(osm, "MAX_ROAD_POINTS", 2)
    with pytest.raises(InputError, match="over 2 points"):
        read(osm_xml(ROW, STREET))
    monkeypatch.setitem(unpacking.MAX_PLAIN_MB, "json", 1)
    with pytest.raises(InputError, match="holds over 1 MB"):
        read(overpass_reply(ROW, STREET) + b" " * 1_000_000)
    monkeypatch.setattr(unpacking, "MAX_FILE_MB", 1)
    with pytest.raises(InputError, match="2 MB is over the limit of 1 MB"):
        read(bytes(2_000_000))


@settings(max_examples=120)
@given(data=st.data())
def test_any_bytes_give_a_table_or_an_input_error(read, samples, data):
    def spoiled(content):
        at = data.draw(st.integers(0, len(content)))
        patch = data.draw(st.binary(max_size=4) | st.sampled_from([b"-", b"9e99", b"nan", b"0"]))
        return content[:at] + patch + content[at + data.draw(st.sampled_from([0, 1, 4, 9999])) :]

    sample = data.draw(st.sampled_from(list(samples.values())) | st.binary())
    pack = data.draw(st.sampled_from(PACKERS))
    content = pack(spoiled(sample)) if data.draw(st.booleans()) else spoiled(pack(sample))
    with suppress(InputError):
        assert np.isfinite(read(content)).all()
