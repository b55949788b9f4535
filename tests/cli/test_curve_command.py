from pathlib import Path

import nrrd
import numpy as np
import pytest
from PIL import Image

import ddsfc


def stored_order():
    return ddsfc.load("c.npz").order.tolist()


def picture_has(*texts):
    """Whether c.svg has all of `texts`, in this order."""
    picture = Path("c.svg").read_text(encoding="utf-8")
    places = [picture.find(f"<!-- {text}") for text in texts]
    return places[0] >= 0 and places == sorted(places)


def test_the_nucleon_gives_its_curve_and_a_picture(cli, shared):
    path = shared / "data" / "volumes" / "nucleon32.nrrd"
    output = cli("curve", path, "-o", "c.npz", "--plot", "c.png")
    assert stored_order() == ddsfc.curve(nrrd.read(str(path), index_order="C")[0]).order.tolist()
    assert "32,768 cells" in output.out
    assert sorted(path.name for path in Path().iterdir()) == ["c.npz", "c.png"]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--method hilbert", {"method": "hilbert"}),
        ("--alpha 0.9 --threads 1", {"alpha": 0.9}),
        ("--method mst --block-size 6", {"method": "mst", "block_size": 6}),
        ("--method mst --block-size 8,4,6", {"method": "mst", "block_size": (8, 4, 6)}),
        ("--start 3,4,5", {"start": (3, 4, 5)}),
        ("--seed 7", {"seed": 7}),
        ("--channel-axis 1", {"channel_axis": 1}),
        ("--channel-axis -1", {"channel_axis": -1}),
    ],
)
def test_flags_are_the_options_of_the_function(cli, volume, flags, options):
    cli("curve", "volume.npy", "-o", "c.npz", *flags.split())
    assert stored_order() == ddsfc.curve(volume, **options).order.tolist()


def test_a_mask_keeps_its_cells_that_are_not_zero(cli, image):
    kept = image > 0.2
    np.save("mask.npy", np.where(kept, 0.5, np.nan))
    opaque = np.dstack([0 * kept, 255 * kept, 0 * kept, 255 + 0 * kept]).astype(np.uint8)
    Image.fromarray(opaque).save("mask.png")
    for mask in ("mask.npy", "mask.png"):
        cli("curve", "image.npy", "--mask", mask, "-o", "c.npz")
        assert stored_order() == ddsfc.curve(image, mask=kept).order.tolist()


def test_the_rank_has_the_inputs_spacing(cli, volume):
    cli("curve", "volume.npy", "--spacing", "3,2,1", "--rank", "rank.nrrd")
    rank = ddsfc.read("rank.nrrd")
    np.testing.assert_array_equal(rank.data, ddsfc.curve(volume, spacing=(3, 2, 1)).rank)
    assert rank.spacing == (3, 2, 1)


def test_the_picture_shows_the_curve_above_hilberts(cli, image):
    cli("curve", "image.npy", "--method", "mst", "--plot", "c.svg")
    assert picture_has("Along the mst curve", "Along the Hilbert curve")


def test_a_colour_image_with_an_awkward_name_is_plotted(cli):
    pixels = np.random.default_rng(0).integers(0, 256, (9, 11, 3), np.uint8)
    Image.fromarray(pixels).save("café $a^$.png")
    cli("curve", "café $a^$.png", "-o", "c.npz", "--plot", "C.PNG")
    assert stored_order() == ddsfc.curve(pixels, channel_axis=-1).order.tolist()
    with Image.open("C.PNG") as picture:
        assert picture.format == "PNG"


@pytest.mark.parametrize(
    ("flag", "follow"), [(None, 4), ("median", 4), ("all", "all"), ("run1", 1), ("./run2.npy", 2), ("3", 3)]
)
def test_an_ensembles_curve_follows_the_chosen_member(cli, members, flag, follow):
    output = cli("curve", *members, "-o", "c.npz", *(["--follow", flag] if flag else []))
    assert stored_order() == ddsfc.ensemble_curve(list(members.values()), follow=follow).order.tolist()
    assert follow == "all" or f"member run{follow}" in output.err


def test_follow_takes_the_first_axis_of_one_file_for_members(cli, volume):
    cli("curve", "volume.npy", "--follow", "2", "-o", "c.npz")
    assert stored_order() == ddsfc.curve(volume[2]).order.tolist()


@pytest.mark.parametrize(("count", "title"), [(5, "Boxplot of 5 members along"), (2, "Along")])
def test_an_ensembles_picture_is_a_boxplot_if_it_has_enough_members(cli, members, count, title):
    cli("curve", *list(members)[:count], "--plot", "c.svg")
    assert picture_has(f"{title} the Hilbert curve")


def test_multiscale_gives_the_tree_curve_its_rank_and_both_linearizations(cli, image):
    flags = "--multiscale --tolerance 0.3 --alpha 0.4 -o c.npz --rank r.npy --plot c.svg"
    cli("curve", "image.npy", *flags.split())
    expected = ddsfc.tree_curve(ddsfc.Tree.from_grid(image, 0.3), 0.4)
    np.testing.assert_array_equal(ddsfc.load("c.npz").origins, expected.origins)
    np.testing.assert_array_equal(np.load("r.npy"), expected.to_grid().rank)
    assert picture_has("Multiscale", "Reconstructed", "Along the Hilbert curve")


def test_particles_follow_their_field_and_the_picture_has_every_attribute(cli, points):
    cli("curve", "particles.csv", "--field", "speed", "--leaf-size", "3", "-o", "c.npz", "--plot", "c.svg")
    expected = ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions, points.attributes["speed"], 3))
    np.testing.assert_array_equal(ddsfc.load("c.npz").point_order, expected.point_order)
    assert picture_has("speed", "density", "pressure")


def test_particles_with_no_attribute_are_ordered_by_position(cli, points):
    np.savetxt("bare.csv", points.positions, delimiter=",", header="x,y,z", comments="")
    cli("curve", "bare.csv", "-o", "c.npz", "--plot", "c.png")
    assert sorted(ddsfc.load("c.npz").point_order) == list(range(200))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.npy -o c.npz", "absent.npy"),
        ("image.npy -o c.csv", "must end in .npz"),
        ("image.npy -o c.npz --plot c.txt", "c.txt"),
        ("image.npy -o c.npz --rank r.txt", "r.txt"),
        ("image.npy -o c.npz --plot absent/c.png", "folder does not exist"),
        ("absent.npy -o absent/c.npz", "folder does not exist"),
        ("image.npy -o .", "folder"),
        ("image.npy --rank image.npy", "would overwrite the input"),
        ("run*.npy --rank run3.npy", "would overwrite the input run3.npy"),
        ("image.npy --mask run0.npy --rank run0.npy", "would overwrite the input"),
        ("image.npy -o c.npz --mask run0.npy", "run0.npy has shape (12, 14)"),
        ("image.npy -o c.npz --alpha 2", "from 0 to 1, not '2'"),
        ("image.npy -o c.npz --alpha nan", "from 0 to 1, not 'nan'"),
        ("image.npy -o c.npz --method peano", "'peano'"),
        ("image.npy -o c.npz --start 99,0", "start"),
        ("image.npy -o c.npz --start a", "'a'"),
        ("image.npy -o c.npz --threads 0", "'0'"),
        ("image.npy -o c.npz --channel-axis 0", "no such axis"),
        ("image.npy -o c.npz --tolerance 0.1", "needs --multiscale"),
        ("image.npy -o c.npz --multiscale --start 0,0", "--start does not apply"),
        ("image.npy -o c.npz --leaf-size 2", "--leaf-size does not apply"),
        ("image.npy -o c.npz --follow all", "members"),
        ("run*.npy -o c.npz --follow other", "run0, run1"),
        ("run*.npy -o c.npz --follow 5", "0 to 4"),
        ("particles.csv -o c.npz", "density, pressure, speed"),
        ("particles.csv --field speed --rank r.npy", "--rank does not apply"),
    ],
)
def test_a_bad_request_names_its_cause_and_writes_nothing(cli, image, members, points, arguments, cause):
    assert cause in cli.error("curve", *arguments.split())


@pytest.mark.parametrize("flags", [[], ["--axes", "zyx"]])
def test_a_pattern_means_what_its_expansion_means(cli, members, flags):
    by_shell = cli("curve", *members, "-o", "c.npz", *flags), stored_order()
    assert (cli("curve", "run*.npy", "-o", "c.npz", *flags), stored_order()) == by_shell


def test_without_an_output_it_reports_and_says_that_nothing_is_kept(cli, points):
    output = cli("curve", "particles.csv", "--field", "density")
    assert "200 particles" in output.out
    assert "Nothing is kept without -o" in output.err
    assert [path.name for path in Path().iterdir()] == ["particles.csv"]
