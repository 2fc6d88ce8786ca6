//! Real elevation data, at its true size.

use std::io::Cursor;

use fastrand::Rng;
use sward::assets::{Encoding, MapFile, Scene, read_map};
use tiff::encoder::colortype::{self, ColorType};
use tiff::encoder::{TiffEncoder, TiffValue};
use tiff::tags::Tag;

use crate::common::*;

const PROJECTED: [u16; 2] = [1024, 1];
const GEOGRAPHIC: [u16; 2] = [1024, 2];
const IN_METRES: [u16; 2] = [3076, 9001];
const SIZE: [u32; 2] = [33, 17];

/// The lengths of a degree of longitude and of latitude on WGS 84, as tables give them.
const DEGREE_AT_0: [f32; 2] = [111_320.0, 110_574.0];
const DEGREE_AT_60: [f32; 2] = [55_800.0, 111_412.0];

#[derive(Clone, Copy)]
struct Place<'a> {
    scale: [f64; 2],
    top_left: [f64; 2],
    keys: &'a [[u16; 2]],
    metadata: &'a str,
    /// The height at the tie point, and that of one step.
    vertical: [f64; 2],
    citation: &'a str,
}

const UTM: Place = Place {
    scale: [30.0; 2],
    top_left: [5e5, 5e6],
    keys: &[PROJECTED, IN_METRES],
    metadata: "",
    vertical: [0.0; 2],
    citation: "",
};

fn geotiff<C: ColorType>(size: [u32; 2], samples: &[C::Inner], place: Place) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut tiff = TiffEncoder::new(&mut file).unwrap();
    let mut image = tiff.new_image::<C>(size[0], size[1]).unwrap();
    let mut keys = vec![1, 1, 0, place.keys.len() as u16];
    keys.extend(place.keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]));
    if !place.citation.is_empty() {
        keys[3] += 1;
        keys.extend([1026, 34737, place.citation.len() as u16, 0]);
        image.encoder().write_tag(Tag::GeoAsciiParamsTag, place.citation).unwrap();
    }
    let ([x, y], [east, north], tags) = (place.scale, place.top_left, image.encoder());
    tags.write_tag(Tag::ModelPixelScaleTag, &[x, y, place.vertical[1]][..]).unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, east, north, place.vertical[0]][..]).unwrap();
    tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
    if !place.metadata.is_empty() {
        tags.write_tag(Tag::Unknown(42112), place.metadata).unwrap();
    }
    image.write_data(samples).unwrap();
    file.into_inner()
}

/// Whole metres from 400 to 700.
fn hill(size: [u32; 2]) -> Vec<f32> {
    let shares = ground(size);
    let [low, high] = [f32::min, f32::max].map(|pick| shares.iter().copied().reduce(pick).unwrap());
    shares.iter().map(|share| (400.0 + 300.0 * (share - low) / (high - low)).round()).collect()
}

fn floating(heights: &[f32], place: Place) -> Vec<u8> {
    geotiff::<colortype::Gray32Float>(SIZE, heights, place)
}

fn unsigned(heights: &[f32], place: Place) -> Vec<u8> {
    geotiff::<colortype::Gray16>(SIZE, &Vec::from_iter(heights.iter().map(|&height| height as u16)), place)
}

fn hgt(heights: &[f32]) -> Vec<u8> {
    heights.iter().flat_map(|&height| (height as i16).to_be_bytes()).collect()
}

fn packed(size: [u32; 2], heights: &[f32], encoding: Encoding) -> Vec<u8> {
    let number = |height: f64| match encoding {
        Encoding::TerrainRgb => (height + 10_000.0) * 10.0,
        _ => (height + 32_768.0) * 256.0,
    };
    let texel = |&height: &f32| (number(height.into()).round() as u32).to_be_bytes().into_iter().skip(1);
    png_with(size, &Vec::from_iter(heights.iter().flat_map(texel)), |png| png.set_color(png::ColorType::Rgb))
}

fn metres(file: &MapFile) -> Vec<f32> {
    let [zero, one] = file.height_range.expect("elevations");
    file.map.to_vec().iter().map(|value| zero + (one - zero) * value).collect()
}

fn ground_of(scene: &mut Scene) -> ([f32; 2], Vec<f32>) {
    let terrain = terrain(scene);
    let [zero, one] = terrain.height_range;
    (terrain.size, samples(&terrain.heightmap).iter().map(|value| zero + (one - zero) * value).collect())
}

#[track_caller]
fn assert_extent(file: &MapFile, expected: [f32; 2]) {
    assert_close(&file.extent.expect("an extent"), &expected, 2e-4 * expected[0].min(expected[1]));
}

#[test]
fn a_geotiffs_pixel_scale_gives_its_extent_in_any_unit() {
    let arc = 1.0 / 3600.0;
    let cases: [(&[[u16; 2]], _, _, _); 7] = [
        (&[PROJECTED, IN_METRES], [30.0, 10.0], 5e6, [960.0, 160.0]),
        (&[PROJECTED, [3072, 32632]], [0.5; 2], 5e6, [16.0, 8.0]),
        (&[PROJECTED, [3076, 9002]], [100.0; 2], 5e6, [975.36, 487.68]),
        (&[PROJECTED, [3076, 9003]], [100.0; 2], 5e6, [975.362, 487.681]),
        (&[GEOGRAPHIC], [arc; 2], -60.0, [DEGREE_AT_60[0] * 32.0 / 3600.0, DEGREE_AT_60[1] * 16.0 / 3600.0]),
        (&[], [arc; 2], 0.0, [DEGREE_AT_0[0] * 32.0 / 3600.0, DEGREE_AT_0[1] * 16.0 / 3600.0]),
        // Web Mercator at 60° north, where its metres are about half of one.
        (&[PROJECTED, [3072, 3857], IN_METRES], [10.0; 2], 8_399_738.0, [160.40, 80.07]),
    ];
    for (keys, scale, north, extent) in cases {
        let bytes = floating(&hill(SIZE), Place { scale, top_left: [7.0, north], keys, ..UTM });
        assert_extent(&map("a.tif", &bytes, "").unwrap(), extent);
        assert_extent(&map("a.tif", &bytes, "transpose = true").unwrap(), [extent[1], extent[0]]);
    }
}

#[test]
fn a_geotiffs_heights_are_metres_unless_it_gives_a_unit_or_a_scale() {
    let scaled = r#"<GDALMetadata><Item name="OFFSET" sample="0" role="offset">-50</Item>
        <Item name="SCALE" sample="0" role="scale">0.1</Item></GDALMetadata>"#;
    let in_feet =
        r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">ft</Item></GDALMetadata>"#;
    for (place, zero, step) in [
        (UTM, 0.0, 1.0),
        (Place { keys: &[PROJECTED, IN_METRES, [4099, 9002]], ..UTM }, 0.0, 0.3048),
        (Place { metadata: in_feet, ..UTM }, 0.0, 0.3048),
        (Place { metadata: scaled, ..UTM }, -50.0, 0.1),
    ] {
        let expected = Vec::from_iter(hill(SIZE).iter().map(|stored| zero + step * stored));
        for bytes in [floating(&hill(SIZE), place), unsigned(&hill(SIZE), place)] {
            let file = map("a.tif", &bytes, "").unwrap();
            assert_close(&metres(&file), &expected, 0.01);
            assert_eq!(file.notes, [""; 0]);
        }
    }
    let feet = floating(&hill(SIZE), Place { keys: &[PROJECTED, [3076, 9002]], ..UTM });
    assert_noted(&map("a.tif", &feet, "").unwrap().notes, &["feet", "[0, 0.3048]"]);
}

#[test]
fn a_geotiff_that_is_stretched_over_16_bits_has_its_extent_and_no_metres() {
    let levels = Vec::from_iter(hill(SIZE).iter().map(|height| (height - 400.0) / 300.0 * 65535.0));
    let file = map("a.tif", &unsigned(&levels, UTM), "").unwrap();
    assert_eq!((file.extent, file.height_range, file.range), (Some([960.0, 480.0]), None, [0.0, 1.0]));
}

#[test]
fn a_scene_has_the_files_size_and_heights_also_after_a_save() {
    let wide = Vec::from_iter(hill(SIZE).iter().map(|&height| height as u32));
    for bytes in [
        floating(&hill(SIZE), UTM),
        unsigned(&hill(SIZE), UTM),
        geotiff::<colortype::Gray32>(SIZE, &wide, UTM),
    ] {
        let folder = Folder::new();
        folder.write("dem.tif", bytes);
        let mut scene = folder.scene("terrain.heightmap = 'dem.tif'").unwrap();
        for (size, heights) in [ground_of(&mut scene), ground_of(&mut folder.round_trip(&mut scene))] {
            assert_eq!(size, [960.0, 480.0]);
            assert_close(&heights, &hill(SIZE), 1e-3);
        }
    }
}

#[test]
fn a_scene_that_gives_size_and_height_range_keeps_its_meaning() {
    let folder = Folder::new();
    folder.write("dem.tif", unsigned(&hill(SIZE), UTM));
    folder.write("rgb.png", packed(SIZE, &hill(SIZE), Encoding::TerrainRgb));
    let load = |name| {
        folder.scene(format!("[terrain]\nheightmap = '{name}'\nsize = [8, 4]\nheight_range = [0, 255]"))
    };
    let (size, heights) = ground_of(&mut load("dem.tif").unwrap());
    assert_eq!(size, [8.0, 4.0]);
    assert_close(&heights, &Vec::from_iter(hill(SIZE).iter().map(|stored| stored / 257.0)), 1e-4);
    let mut red = load("rgb.png").unwrap();
    assert_close(&ground_of(&mut red).1, &[1.0; 33 * 17], 1e-4);
    assert_noted(&red.notes, &["encoding = \"terrain-rgb\""]);
}

#[test]
fn a_continent_is_shrunk_to_the_largest_terrain_with_a_note() {
    let folder = Folder::new();
    folder.write("dem.tif", floating(&hill(SIZE), Place { scale: [125_000.0; 2], ..UTM }));
    let mut scene = folder.scene("terrain.heightmap = 'dem.tif'").unwrap();
    assert_eq!(terrain(&mut scene).size, [1e6, 5e5]);
    assert_noted(&scene.notes, &["4000000 by 2000000 m"]);
}

#[test]
fn a_set_of_surveyed_tiles_has_its_files_size_and_heights() {
    let folder = Folder::new();
    folder.write("h_0_0.tif", geotiff::<colortype::Gray16>([3, 3], &[500; 9], UTM));
    let mut scene = folder.scene("terrain.tiles.heightmap = 'h_{x}_{z}.tif'").unwrap();
    let terrain = terrain(&mut scene);
    assert_eq!((terrain.height_range, terrain.tiles.as_ref().unwrap().size), ([0.0, 65535.0], 60.0));
}

#[test]
fn a_usual_marker_is_a_gap_with_a_note_though_nothing_declares_it() {
    let with = |marker: f32| [&[marker; 3], &hill(SIZE)[3..]].concat();
    let floats = [-9999.0, -32767.0, -32768.0, -99999.0, -999.0].map(|at| (at, floating(&with(at), UTM)));
    for (marker, bytes) in floats.into_iter().chain([(65535.0, unsigned(&with(65535.0), UTM))]) {
        let file = map("a.tif", &bytes, "").unwrap();
        assert_eq!(samples(&file.valid)[..4], [0.0, 0.0, 0.0, 1.0], "{marker}");
        assert!(metres(&file).iter().all(|height| (399.9..700.1).contains(height)), "{marker}");
        assert_noted(&file.notes, &[&marker.to_string(), "gap"]);
    }
}

#[test]
fn a_usual_marker_among_values_like_it_is_a_height() {
    let trench = Vec::from_iter(hill(SIZE).iter().map(|height| height - 10_399.0));
    let file = map("a.tif", &floating(&trench, UTM), "").unwrap();
    assert!(file.valid.is_none() && file.range[0] == -9999.0);
    assert!(map("a.png", &png16([3, 1], &[400, 500, 65535]), "").unwrap().valid.is_none());
}

#[test]
fn an_srtm_tile_is_in_metres_and_as_wide_as_its_latitude_makes_it() {
    let mut heights = hill([21, 21]);
    (heights[0], heights[1]) = (-32768.0, -12.0);
    for (name, extent) in [("N00E000.hgt", [111_315.3, 110_574.4]), ("s61_w077.HGT", [54_956.0, 111_420.7])] {
        let file = map(name, &hgt(&heights), "").unwrap();
        assert_extent(&file, extent);
        assert_eq!((&metres(&file)[1..], &samples(&file.valid)[..2]), (&heights[1..], &[0.0, 1.0][..]));
    }
    assert_noted(&map("alps.hgt", &hgt(&heights), "").unwrap().notes, &["equator"]);
    refused(map("N00E000.hgt", &hgt(&heights[1..]), ""), &["cut short"]);
    refused(map("N00E000.hgt", b"PK\x03\x04 and so on", ""), &["ZIP", "unpack"]);
}

const GRID: &str =
    "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 500\ncellsize 10\nNODATA_value -1\n1 2.5 -3\n4 -1 6e1\n";

#[test]
fn an_ascii_grid_is_read_however_it_is_laid_out() {
    for text in [
        GRID.to_owned(),
        GRID.to_uppercase().replace('\n', "\r\n"),
        format!("\u{feff}{}", GRID.replace(' ', " \t ").replace("corner", "center")),
        GRID.replace("2.5 ", "2,5\n").replace("cellsize 10", "dx 10\ndy 10"),
        GRID.replace("-1", "nan"),
    ] {
        let file = map("a.asc", text.as_bytes(), "").unwrap();
        assert_eq!((metres(&file), file.extent), (vec![1.0, 2.5, -3.0, 4.0, -3.0, 60.0], Some([20.0, 10.0])));
        assert_eq!(samples(&file.valid), [1.0, 1.0, 1.0, 1.0, 0.0, 1.0]);
    }
}

#[test]
fn an_ascii_grids_unit_comes_from_its_projection_or_from_the_size_of_its_cells() {
    let read = |grid: &str, projection: &str| {
        let folder = Folder::new();
        folder.write(if projection.is_empty() { "other.prj" } else { "a.prj" }, projection);
        read_map(&folder.write("a.asc", grid), &Default::default()).unwrap()
    };
    let globe = r#"GEOGCS["WGS 84",UNIT["Degree",0.0174532925199433]]"#;
    assert_extent(
        &read(GRID, &format!(r#"PROJCS["State plane",{globe},UNIT["Foot",0.3048]]"#)),
        [6.096, 3.048],
    );
    let at_60 = |cell: f64| {
        GRID.replace("500", &(60.0 - cell).to_string()).replace("size 10", &format!("size {cell}"))
    };
    assert_extent(&read(&at_60(0.5), globe), [DEGREE_AT_60[0], 0.5 * DEGREE_AT_60[1]]);
    let guessed = read(&at_60(0.001), "");
    assert_extent(&guessed, [0.002 * DEGREE_AT_60[0], 0.001 * DEGREE_AT_60[1]]);
    assert_noted(&guessed.notes, &["degrees"]);
}

#[test]
fn a_faulty_ascii_grid_is_refused_with_the_place() {
    let read = |from: &str, to: &str| map("a.asc", GRID.replace(from, to).as_bytes(), "");
    refused(read("6e1", ""), &["column 3 of row 2", "cut short"]);
    refused(read("2.5", "two"), &["`two`", "column 2 of row 1"]);
    refused(read("6e1", "6 7"), &["more than the 3x2"]);
    refused(read("cellsize 10", ""), &["`cellsize`"]);
    refused(read("nrows 2", "nrows 2.5"), &["`nrows`"]);
}

#[test]
fn a_grid_or_a_tile_past_the_limit_is_refused_before_its_heights_are_read() {
    refused(map("a.asc", b"ncols 90000\nnrows 80000\ncellsize 1\nx", ""), &["90000x80000", "16385"]);
    let path = Folder::new();
    let file = std::fs::File::create(path.path("N00E000.hgt")).unwrap();
    file.set_len(2 * 16_386 * 16_386).unwrap();
    refused(read_map(&path.path("N00E000.hgt"), &Default::default()), &["16386x16386", "16385"]);
}

#[test]
fn packed_heights_are_recognised_and_read_from_the_sea_to_the_peaks() {
    let mut random = Rng::with_seed(5);
    for (encoding, step) in [(Encoding::TerrainRgb, 0.1), (Encoding::Terrarium, 1.0 / 256.0)] {
        for _ in 0..20 {
            let (base, relief) = (-400.0 + 7000.0 * random.f32(), 5.0 + 1200.0 * random.f32());
            let heights = Vec::from_iter(ground([64, 48]).iter().map(|share| base + relief * share));
            let bytes = packed([64, 48], &heights, encoding);
            assert_eq!(map("a.png", &bytes, "").unwrap().likely_encoding, Some(encoding), "{base} {relief}");
            let file = map("a.png", &bytes, &format!("encoding = '{encoding}'")).unwrap();
            assert_close(&metres(&file), &heights, 0.5 * step + 1e-3);
        }
    }
}

#[test]
fn a_scene_reads_packed_heights_unasked_and_saves_that_it_did() {
    for encoding in [Encoding::TerrainRgb, Encoding::Terrarium] {
        let folder = Folder::new();
        folder.write("a.png", packed(SIZE, &hill(SIZE), encoding));
        let mut scene = folder.scene("terrain.heightmap = 'a.png'").unwrap();
        assert!(
            scene.notes.len() == 1 && scene.notes[0].contains(&encoding.to_string()),
            "{:?}",
            scene.notes
        );
        assert_eq!(ground_of(&mut scene).1, hill(SIZE));
        assert_eq!(ground_of(&mut folder.round_trip(&mut scene)).1, hill(SIZE));
    }
}

#[test]
fn ordinary_pictures_are_not_taken_for_packed_heights() {
    let paints: [fn(f32, f32) -> [f32; 3]; 4] = [
        |a, _| [0.4 + 0.2 * a; 3],
        |a, b| [0.4 + 0.2 * a, 0.4 + 0.2 * b, 1.0],
        |a, _| [0.35 + 0.25 * a, 0.3 + 0.5 * a, 0.2 * a],
        |a, b| [0.0, a, b],
    ];
    for paint in paints {
        let shares = ground([64, 64]);
        let colors = shares.iter().zip(shares.iter().rev()).flat_map(|(&a, &b)| paint(a, b));
        let bytes = Vec::from_iter(colors.map(|share| (255.0 * share) as u8));
        let file =
            map("a.png", &png_with([64, 64], &bytes, |png| png.set_color(png::ColorType::Rgb)), "").unwrap();
        assert_eq!((file.likely_encoding, file.height_range), (None, None));
    }
    refused(
        map("a.png", &png8([1, 1], &[9]), "encoding = 'terrarium'"),
        &["red, green and blue", "`encoding`"],
    );
    refused(map("a.asc", GRID.as_bytes(), "encoding = 'terrarium'"), &["`encoding`"]);
}

#[test]
fn a_web_map_tiles_path_gives_its_size() {
    let bytes = packed([256, 256], &hill([256, 256]), Encoding::Terrarium);
    let read = |name| map(name, &bytes, "encoding = 'terrarium'").unwrap();
    // A tile of zoom 12 on the equator is a 4096th of 360°, of which its samples span 255 parts in 256.
    for name in ["12/100/2048.png", "alps_12-100-2047@2x.png"] {
        assert_extent(&read(name), DEGREE_AT_0.map(|metres| metres * 360.0 / 4096.0 * 255.0 / 256.0));
    }
    assert_eq!(read("2024-12-1.png").extent, None);
}

#[test]
fn heights_that_were_widened_from_8_bits_get_the_note_of_8_bit_heights() {
    for (factor, will_terrace) in [(257.0, true), (256.0, true), (250.0, false)] {
        let folder = Folder::new();
        let levels = ground(SIZE).into_iter().map(|share| ((share * 255.0).round() * factor) as u16);
        folder.write("a.png", png16(SIZE, &Vec::from_iter(levels)));
        let notes = folder.scene("terrain.heightmap = 'a.png'").unwrap().notes;
        assert_eq!(notes.iter().any(|note| note.contains("terrace")), will_terrace, "{factor}");
        assert_eq!(folder.scene("terrain.density_map = 'a.png'").unwrap().notes, [""; 0]);
    }
}

#[test]
fn damaged_elevation_files_give_an_error_or_a_sound_terrain() {
    let scaled =
        Place { metadata: r#"<Item role="scale">0.5</Item>"#, keys: &[GEOGRAPHIC, [2054, 9102]], ..UTM };
    let files = [
        ("a.asc", GRID.as_bytes().to_vec()),
        ("N45E006.hgt", hgt(&hill([5, 5]))),
        ("a.tif", geotiff::<colortype::Gray16>([2, 2], &[400, 500, 600, 700], scaled)),
        ("a.tif", geotiff::<colortype::Gray32Float>([2, 2], &[400.0, 500.0, 600.0, -9999.0], UTM)),
    ];
    let (folder, mut random) = (Folder::new(), Rng::with_seed(6));
    for (name, whole) in files {
        let mut accepted = 0;
        for _ in 0..400 {
            let Ok(file) = read_map(&folder.write(name, damaged(&whole, &mut random)), &Default::default())
            else {
                continue;
            };
            assert!(file.extent.iter().flatten().all(|side| side.is_finite() && *side > 0.0));
            assert!(file.height_range.iter().flatten().all(|height| height.is_finite()));
            accepted += usize::from(folder.scene(format!("terrain.heightmap = '{name}'")).is_ok());
        }
        assert!(accepted > 10, "only {accepted} of {name} were accepted");
    }
}

#[test]
fn a_compound_system_has_a_unit_across_and_another_up_and_may_scale_its_heights() {
    let zone = [3072, 26910];
    let cases: [(&[[u16; 2]], _, _, _); 5] = [
        (
            &[PROJECTED, zone, [4096, 6360]],
            "NAD83 / UTM zone 10N + NAVD88 height (ftUS)|",
            [0.0, 1.0],
            [0.0, 0.3048006],
        ),
        (&[PROJECTED, [3072, 32767]], "Local grid + Chart datum (ft)|", [0.0; 2], [0.0, 0.3048]),
        (&[PROJECTED, zone, [4096, 5703]], "", [0.0, 0.1], [0.0, 0.1]),
        (&[PROJECTED, zone, [4099, 9002]], "", [100.0, 0.5], [30.48, 0.1524]),
        // With no vertical system, GDAL leaves the scale out too.
        (&[PROJECTED, zone], "", [0.0, 0.1], [0.0, 1.0]),
    ];
    for (keys, citation, vertical, [zero, step]) in cases {
        let file =
            map("a.tif", &floating(&hill(SIZE), Place { keys, citation, vertical, ..UTM }), "").unwrap();
        assert_extent(&file, [960.0, 480.0]);
        assert_close(
            &metres(&file),
            &Vec::from_iter(hill(SIZE).iter().map(|value| zero + step * value)),
            1e-2,
        );
    }
}
