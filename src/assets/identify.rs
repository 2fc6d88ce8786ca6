//! What a file seems to be, for the error that refuses it.

use std::io::{Read, Seek};
use std::path::Path;

use super::{FileKind, decode_text, extension};

const MODEL: &str = "export it as glTF, GLB, FBX or OBJ";
const PICTURE: &str = "export it as PNG";
const SURVEY: &str = "convert it to a GeoTIFF of heights";
const ARCHIVE: &str = "unpack it first";
const OTHER: &str = "check the path";
const ENGINE: &str = "export its mesh as glTF, or its texture as PNG";

/// Formats that Sward reads, by extension.
const READ: [(&str, &str); 11] = [
    ("png", "a PNG image"),
    ("jpg", "a JPEG image"),
    ("tif", "a TIFF image"),
    ("exr", "an EXR image"),
    ("webp", "a WebP image"),
    ("bmp", "a BMP image"),
    ("dds", "a DDS texture"),
    ("ktx2", "a KTX2 texture"),
    ("glb", "a GLB model"),
    ("fbx", "an FBX model"),
    ("asc", "an ESRI ASCII grid"),
];

/// How some formats that `infer` does not know begin.
const STARTS: [(&[u8], &str); 7] = [
    (b"v/1\x01", "exr"),
    (b"DDS |", "dds"),
    (b"\xabKTX 20", "ktx2"),
    (b"glTF", "glb"),
    (b"ncols", "asc"),
    (b"NCOLS", "asc"),
    (b"Kaydara FBX", "fbx"),
];

/// Other formats by their extensions, and what to do about each.
const FOREIGN: &[(&[&str], &str, &str)] = &[
    (&["blend"], "a Blender file", MODEL),
    (&["usd", "usda", "usdc", "usdz"], "a USD model", MODEL),
    (&["dae", "abc", "ply", "stl", "drc"], "a model of another format", MODEL),
    (&["3ds", "max", "ma", "mb", "c4d"], "a modelling program's own file", MODEL),
    (&["spm", "srt", "st", "st9"], "a SpeedTree model", MODEL),
    (&["mtl"], "the materials of an OBJ model", "give the .obj file"),
    (&["uasset", "umap", "unity3d"], "a game engine's own file", ENGINE),
    (&["psd"], "a Photoshop document", PICTURE),
    (&["xcf"], "a GIMP document", PICTURE),
    (&["ktx", "basis", "astc"], "a texture of another format", PICTURE),
    (&["gif", "qoi", "avif", "heif", "jxl", "pgm", "ppm", "pfm"], "an image of another format", PICTURE),
    (&["hdr"], "a Radiance HDR image", "export it as EXR or PNG"),
    (&["jp2"], "a JPEG 2000 image", "convert it to PNG, or to a GeoTIFF if it holds heights"),
    (&["las", "laz"], "a point cloud", SURVEY),
    (&["xyz"], "a list of points", SURVEY),
    (
        &["dem", "bil", "flt", "adf", "vrt", "img", "nc", "h5", "dt1", "dt2", "grd", "bt"],
        "a GIS raster",
        SURVEY,
    ),
    (&["sqlite"], "a database, such as a GeoPackage or MBTiles", SURVEY),
    (&["shp"], "a shapefile", SURVEY),
    (&["ter"], "a Terragen terrain", "export it as 16-bit PNG or RAW"),
    (&["zip"], "a ZIP archive", ARCHIVE),
    (&["gz", "zst", "xz", "7z", "rar", "tar", "unitypackage"], "an archive", ARCHIVE),
    (&["html"], "a web page", "download the file itself"),
    (&["xml"], "an XML document", OTHER),
    (&["pdf"], "a PDF document", OTHER),
    (&["mp4", "mov"], "a video", OTHER),
    (&["elf", "exe", "dll"], "a program", OTHER),
    (&["points", "csv"], "a points file", "give it as a scene's `points`"),
    (&["paint"], "a paint file", "open the scene that it was saved with"),
];

/// The first bytes of a file, which is left at its start. This refuses a Git LFS pointer.
pub fn start(file: &mut (impl Read + Seek)) -> Result<Vec<u8>, String> {
    let mut start = Vec::new();
    let read = file.by_ref().take(1024).read_to_end(&mut start).and_then(|_| file.rewind());
    read.map_err(|error| format!("cannot be read: {error}"))?;
    check_not_pointer(&start).map(|()| start)
}

/// Refuses the few lines of text that a clone without Git LFS has in place of each large file.
fn check_not_pointer(start: &[u8]) -> Result<(), String> {
    if start.starts_with(b"version https://git-lfs") {
        return Err("is a Git LFS pointer, and not the file itself: run `git lfs pull`".into());
    }
    Ok(())
}

/// Whether it is text in any encoding: that has next to no control characters, and a fair share that can be read.
pub fn is_text(start: &[u8]) -> bool {
    let text = decode_text(start);
    let count = |is_so: fn(&char) -> bool| text.chars().filter(is_so).count();
    let (all, controls) = (text.chars().count(), count(|letter| matches!(*letter as u32, 0..=8 | 14..=31)));
    controls * 100 <= all && count(|letter| *letter != char::REPLACEMENT_CHARACTER) * 10 >= all
}

/// The extension that a file's first bytes suggest.
fn format_of(start: &[u8]) -> Option<&'static str> {
    let own = STARTS.iter().find(|(bytes, _)| start.starts_with(bytes)).map(|(_, format)| *format);
    // Text can begin like a short signature.
    let is_likely = |found: &infer::Type| found.matcher_type() == infer::MatcherType::Text || !is_text(start);
    own.or(infer::get(start).filter(is_likely).map(|found| found.extension()))
}

/// What the file is and what to do, if its first bytes or its name tell.
pub fn recognize(start: &[u8], path: &Path) -> Option<(&'static str, String)> {
    let format = format_of(start);
    if let Some((name, what)) = READ.iter().find(|(name, _)| Some(*name) == format) {
        let is_named = FileKind::of(path).is_some();
        return Some((what, if is_named { OTHER.into() } else { format!("name it .{name}") }));
    }
    // The name comes first, since the bytes may be those of a container.
    let foreign = |format: &str| FOREIGN.iter().find(|(names, ..)| names.contains(&format));
    foreign(&extension(path)).or(format.and_then(foreign)).map(|&(_, what, advice)| (what, advice.into()))
}

/// The error for a file that is not `wanted`. `advice` is for one that nothing more is known of.
pub fn mismatch(start: &[u8], path: &Path, wanted: &str, advice: &str) -> String {
    let is_words = |bytes: &[u8]| {
        let letters = Vec::from_iter(bytes.iter().copied().filter(|byte| *byte != 0));
        letters.contains(&b' ') && is_text(&letters) && !is_text(bytes)
    };
    let (what, advice) = match recognize(start, path) {
        Some(known) => known,
        None if start.is_empty() => return "is empty".into(),
        None if start.contains(&0) && is_words(start) => {
            ("UTF-16 with no byte-order mark", "save it as UTF-8".into())
        }
        None if !is_text(start) => ("binary data", advice.into()),
        None if start.trim_ascii_start().starts_with(b"{") => ("JSON", advice.into()),
        None => ("plain text", advice.into()),
    };
    format!("seems to be {what}, and not {wanted}: {advice}")
}
