//! The formats that hold heights in metres.

use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Image, WritableImage};
use half::f16;
use tiff::encoder::{Compression, DeflateLevel, Predictor, TiffEncoder, colortype};

use crate::common::*;

const METRES: [f32; 6] = [-412.5, 0.0, 0.25, 8.0, 1200.0, 2048.0];

fn exr(size: (usize, usize), encoding: Encoding, channels: &[(&str, FlatSamples)]) -> Vec<u8> {
    let channels = channels.iter().map(|(name, samples)| AnyChannel::new(*name, samples.clone())).collect();
    let mut bytes = Cursor::new(Vec::new());
    let image = Image::from_encoded_channels(size, encoding, AnyChannels::sort(channels));
    image.write().non_parallel().to_buffered(&mut bytes).expect("an EXR");
    bytes.into_inner()
}

/// A TIFF with its directory first. `chunks` are strips, or tiles if `tags` give a tile width.
fn tiff(big_endian: bool, tags: &[(u16, &[u32])], no_data: Option<&str>, chunks: &[Vec<u8>]) -> Vec<u8> {
    const CHUNKS_START: usize = 400;
    let number = |value: usize, width: usize| {
        let bytes = value.to_le_bytes().into_iter().take(width);
        if big_endian { bytes.rev().collect() } else { bytes.collect::<Vec<u8>>() }
    };
    let lengths: Vec<u32> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
    let offsets: Vec<u32> =
        (0..chunks.len()).map(|index| CHUNKS_START as u32 + lengths[..index].iter().sum::<u32>()).collect();
    let places = if tags.iter().any(|tag| tag.0 == 322) { [324, 325] } else { [273, 279] };
    let mut entries = Vec::new();
    for &(tag, values) in [tags, &[(262, &[1]), (places[0], &offsets), (places[1], &lengths)]].concat().iter()
    {
        let (kind, width) = if [256, 257].contains(&tag) || places.contains(&tag) { (4, 4) } else { (3, 2) };
        let data: Vec<u8> = values.iter().flat_map(|&value| number(value as usize, width)).collect();
        entries.push((tag, kind, values.len(), data));
    }
    entries.extend(no_data.map(|text| (42113, 2, text.len() + 1, format!("{text}\0").into_bytes())));
    entries.sort();
    let order = if big_endian { b"MM" } else { b"II" };
    let mut bytes = [order.to_vec(), number(42, 2), number(8, 4), number(entries.len(), 2)].concat();
    let (mut long_values, long_start) = (Vec::new(), 14 + 12 * entries.len());
    for (tag, kind, count, mut data) in entries {
        if data.len() > 4 {
            let offset = number(long_start + long_values.len(), 4);
            long_values.extend(std::mem::replace(&mut data, offset));
        }
        data.resize(4, 0);
        bytes.extend([number(tag.into(), 2), number(kind, 2), number(count, 4), data].concat());
    }
    bytes.extend([vec![0; 4], long_values].concat());
    bytes.resize(CHUNKS_START, 0);
    [bytes, chunks.concat()].concat()
}

/// 20 by 18 signed samples that count up from -100, in deflated tiles that overhang the edges.
fn tiled(big_endian: bool) -> Vec<u8> {
    let tile = |(left, top): (i16, i16)| {
        let samples = (0..256).map(|index| 20 * (top + index / 16) + left + index % 16 - 100);
        zlib(
            &samples
                .flat_map(if big_endian { i16::to_be_bytes } else { i16::to_le_bytes })
                .collect::<Vec<_>>(),
        )
    };
    let tags: [(_, &[_]); 7] =
        [(256, &[20]), (257, &[18]), (258, &[16]), (259, &[8]), (322, &[16]), (323, &[16]), (339, &[2])];
    tiff(big_endian, &tags, None, &[(0, 0), (16, 0), (0, 16), (16, 16)].map(tile))
}

#[test]
fn an_exr_of_one_channel_keeps_real_and_negative_heights_as_half_or_float() {
    let kinds =
        [(FlatSamples::F16(METRES.map(f16::from_f32).into()), 16), (FlatSamples::F32(METRES.into()), 32)];
    for (samples, bits) in kinds {
        for encoding in [
            Encoding::UNCOMPRESSED,
            Encoding::FAST_LOSSLESS,
            Encoding::SMALL_LOSSLESS,
            Encoding::SMALL_FAST_LOSSLESS,
        ] {
            for name in ["Y", "height"] {
                let file =
                    map("a.exr", &exr((3, 2), encoding, &[(name, samples.clone())]), "").expect("a map");
                assert_eq!((file.map.size(), file.map.to_vec(), file.bits), ([3, 2], METRES.into(), bits));
            }
        }
    }
}

#[test]
fn an_exr_channel_is_found_by_name_and_not_by_its_place() {
    let channels =
        [("R", 1.0), ("G", 2.0), ("B", 3.0)].map(|(name, value)| (name, FlatSamples::F32(vec![value])));
    let file = exr((1, 1), Encoding::UNCOMPRESSED, &channels);
    let read =
        ["", "channel = 'green'", "channel = 'blue'"].map(|options| values("a.exr", &file, options)[0]);
    assert_eq!(read, [1.0, 2.0, 3.0]);
    refused(map("a.exr", &file, "channel = 'alpha'"), &["B, G, R"]);
}

#[test]
fn a_tiled_compressed_signed_tiff_is_read_in_either_byte_order() {
    for big_endian in [false, true] {
        let file = map("a.TIF", &tiled(big_endian), "").expect("a map");
        assert_eq!(file.map.size(), [20, 18]);
        assert!(file.map.to_vec().into_iter().eq((-100..260).map(|height| height as f32)));
    }
}

#[test]
fn unsigned_and_float_tiffs_are_read_under_every_compression() {
    let levels = [0, 13107, 65535, 26214, 0, 13107];
    for compression in [
        Compression::Uncompressed,
        Compression::Lzw,
        Compression::Deflate(DeflateLevel::Fast),
        Compression::Packbits,
    ] {
        let mut files = [(); 3].map(|()| Cursor::new(Vec::new()));
        let [a, b, c] = files
            .each_mut()
            .map(|file| TiffEncoder::new(file).expect("a TIFF").with_compression(compression));
        let predictor = if compression == Compression::Lzw { Predictor::Horizontal } else { Predictor::None };
        a.with_predictor(predictor).write_image::<colortype::Gray16>(3, 2, &levels).expect("a TIFF");
        { b }.write_image::<colortype::Gray32Float>(3, 2, &METRES).expect("a TIFF");
        { c }.write_image::<colortype::Gray64Float>(3, 2, &METRES.map(f64::from)).expect("a TIFF");
        let read = files.map(|file| values("a.tiff", file.get_ref(), ""));
        assert_eq!(read, [[0.0, 0.2, 1.0, 0.4, 0.0, 0.2], METRES, METRES]);
    }
}

#[test]
fn a_tiff_channel_is_found_whether_bands_are_interleaved_or_planar() {
    let layouts = [(1, vec![vec![0, 51, 255, 102]]), (2, vec![vec![0, 255], vec![51, 102]])];
    for (layout, chunks) in layouts {
        let tags: [(_, &[_]); 6] =
            [(256, &[2]), (257, &[1]), (258, &[8, 8]), (277, &[2]), (284, &[layout]), (338, &[2])];
        let file = tiff(false, &tags, None, &chunks);
        assert_eq!(values("a.tif", &file, ""), [0.0, 1.0]);
        assert_eq!(values("a.tif", &file, "channel = 'alpha'"), [0.2, 0.4]);
    }
}

#[test]
fn a_tiffs_no_data_becomes_bare_ground_and_its_heights_stay_in_metres() {
    for (text, marker) in [("-9999", -9999.0), ("nan", f32::NAN), ("-3.4028234663852886e+38", f32::MIN)] {
        let mut heights = [250.0; 16];
        (heights[0], heights[1]) = (marker, -30.0);
        let folder = Folder::new();
        let tags: [(_, &[_]); 4] = [(256, &[16]), (257, &[1]), (258, &[32]), (339, &[3])];
        folder.write("dem.tif", tiff(false, &tags, Some(text), &[floats(&heights)]));
        let mut scene = folder.scene("terrain.heightmap = 'dem.tif'").expect("a scene");
        assert!(scene.notes.iter().any(|note| note.contains("bare ground")), "{:?}", scene.notes);
        let terrain = terrain(&mut scene);
        assert_eq!([-50.0, 50.0].map(|x| terrain.height_at(x, 0.0)), [-30.0, 250.0]);
        assert_eq!(samples(&terrain.density_map)[..5], [0.0, 0.0, 0.0, 1.0, 1.0]);
    }
}

#[test]
fn an_exr_or_a_tiff_past_the_limit_is_refused_from_its_header() {
    let wide = exr((16_386, 1), Encoding::UNCOMPRESSED, &[("Y", FlatSamples::F32(vec![0.0; 16_386]))]);
    refused(map("a.exr", &wide[..1000], ""), &["16386x1", "16385"]);
    let huge = tiff(true, &[(256, &[90_000]), (257, &[80_000]), (258, &[16])], None, &[vec![0]]);
    refused(map("a.tif", &huge, ""), &["90000x80000", "16385"]);
}

#[test]
fn an_exr_or_a_tiff_that_is_cut_short_is_never_misread() {
    for encoding in [Encoding::UNCOMPRESSED, Encoding::SMALL_LOSSLESS] {
        assert_cuts_are_noticed(
            "a.exr",
            &exr((8, 40), encoding, &[("Y", FlatSamples::F32(ground([8, 40])))]),
        );
    }
    assert_cuts_are_noticed("a.tif", &tiled(true));
    let tags: [(_, &[_]); 4] = [(256, &[3]), (257, &[2]), (258, &[32]), (339, &[3])];
    assert_cuts_are_noticed("a.tif", &tiff(false, &tags, Some("0.25"), &[floats(&METRES)]));
}
