//! What a file seems to be, for the error that refuses it.

use std::io::{Read, Seek};
use std::path::Path;

use super::{FileKind, extension};

const MODEL: &str = "export it as glTF, GLB or OBJ";
const PICTURE: &str = "export it as PNG";
const SURVEY: &str = "convert it to a GeoTIFF of heights";
const ARCHIVE: &str = "unpack it first";
const OTHER: &str = "check the path";

/// Formats that Sward reads, with the extension that says so. In a signature `?` is any byte.
const READ: [(&[u8], &str, &str); 14] = [
    (b"\x89PNG", "a PNG image", "png"),
    (b"\xff\xd8\xff", "a JPEG image", "jpg"),
    (b"II*\0", "a TIFF image", "tif"),
    (b"II+\0", "a TIFF image", "tif"),
    (b"MM\0*", "a TIFF image", "tif"),
    (b"MM\0+", "a TIFF image", "tif"),
    (b"v/1\x01", "an EXR image", "exr"),
    (b"RIFF????WEBP", "a WebP image", "webp"),
    (b"BM????\0\0\0\0", "a BMP image", "bmp"),
    (b"DDS |", "a DDS texture", "dds"),
    (b"\xabKTX 20", "a KTX2 texture", "ktx2"),
    (b"glTF", "a GLB model", "glb"),
    (b"ncols", "an ESRI ASCII grid", "asc"),
    (b"NCOLS", "an ESRI ASCII grid", "asc"),
];

/// Other formats, and what to do about each.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"Kaydara FBX", "an FBX model", MODEL),
    (b"; FBX", "an FBX model", MODEL),
    (b"BLENDER", "a Blender file", MODEL),
    (b"PXR-USDC", "a USD model", MODEL),
    (b"#usda", "a USD model", MODEL),
    (b"Ogawa", "an Alembic model", MODEL),
    (b"ply\n", "a PLY model", MODEL),
    (b"ply\r", "a PLY model", MODEL),
    (b"solid ", "an STL model", MODEL),
    (b"DRACO", "a Draco mesh", MODEL),
    (b"\xc1\x83\x2a\x9e", "an Unreal asset", "export its mesh as glTF, or its texture as PNG"),
    (b"UnityFS", "a Unity bundle", "export its mesh as glTF, or its texture as PNG"),
    (b"\xabKTX 11", "a KTX texture", PICTURE),
    (b"sB\x13\0", "a Basis Universal texture", PICTURE),
    (b"\x13\xab\xa1\x5c", "an ASTC texture", PICTURE),
    (b"8BPS", "a Photoshop document", PICTURE),
    (b"gimp xcf", "a GIMP document", PICTURE),
    (b"GIF8", "a GIF image", PICTURE),
    (b"qoif", "a QOI image", PICTURE),
    (b"#?RADIANCE", "a Radiance HDR image", "export it as EXR or PNG"),
    (b"????ftypavi", "an AVIF image", PICTURE),
    (b"????ftyphei", "a HEIF image", PICTURE),
    (b"????ftyp", "a video", OTHER),
    (b"\0\0\0\x0cjP  ", "a JPEG 2000 image", "convert it to PNG, or to a GeoTIFF if it holds heights"),
    (b"\0\0\0\x0cJXL ", "a JPEG XL image", PICTURE),
    (b"LASF", "a LAS point cloud", SURVEY),
    (b"CDF\x01", "a NetCDF file", SURVEY),
    (b"CDF\x02", "a NetCDF file", SURVEY),
    (b"\x89HDF", "an HDF5 or NetCDF file", SURVEY),
    (b"EHFA_HEADER", "an ERDAS Imagine raster", SURVEY),
    (b"UHL1", "a DTED tile", SURVEY),
    (b"DSAA", "a Surfer grid", SURVEY),
    (b"DSBB", "a Surfer grid", SURVEY),
    (b"binterr", "a Binary Terrain file", SURVEY),
    (b"TERRAGEN", "a Terragen terrain", "export it as 16-bit PNG or RAW"),
    (b"SQLite format 3", "a database, such as a GeoPackage or MBTiles", SURVEY),
    (b"\0\0\x27\x0a", "a shapefile", SURVEY),
    (b"PK\x03\x04", "a ZIP archive", ARCHIVE),
    (b"\x1f\x8b", "a gzip archive", ARCHIVE),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", ARCHIVE),
    (b"\xfd7zXZ", "an XZ archive", ARCHIVE),
    (b"7z\xbc\xaf", "a 7-Zip archive", ARCHIVE),
    (b"Rar!", "a RAR archive", ARCHIVE),
    (b"%PDF", "a PDF document", OTHER),
    (b"\x7fELF", "a program", OTHER),
    (b"MZ?\0", "a program", OTHER),
    (b"SWARDPTS", "a points file", "give it as a scene's `points`"),
    (b"SWARDMPT", "a paint file", "open the scene that it was saved with"),
    (b"SWARDPNT", "a paint file", "open the scene that it was saved with"),
];

/// Formats that have no signature, or that of the container which they come in.
const EXTENSIONS: [(&[&str], &str, &str); 11] = [
    (&["blend"], "a Blender file", MODEL),
    (&["usdz"], "a USD model", MODEL),
    (&["dae"], "a COLLADA model", MODEL),
    (&["stl"], "an STL model", MODEL),
    (&["3ds", "max", "ma", "mb", "c4d"], "a modelling program's own file", MODEL),
    (&["spm", "srt", "st", "st9"], "a SpeedTree model", MODEL),
    (&["mtl"], "the materials of an OBJ model", "give the .obj file"),
    (&["pgm", "ppm", "pfm"], "a Netpbm image", PICTURE),
    (&["dem", "bil", "flt", "adf", "vrt"], "a GIS raster", SURVEY),
    (&["xyz"], "a list of points", SURVEY),
    (&["unitypackage", "tar"], "an archive", ARCHIVE),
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

fn has_signature(start: &[u8], signature: &[u8]) -> bool {
    start.len() >= signature.len()
        && signature.iter().zip(start).all(|(wanted, byte)| wanted == byte || *wanted == b'?')
}

/// Whether it is text in any encoding: that has next to no control characters, and a fair share of ASCII.
pub fn is_text(start: &[u8]) -> bool {
    let pairs = start.as_chunks::<2>().0.iter().copied();
    let units: Vec<u16> = match start {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => pairs.map(u16::from_le_bytes).collect(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => pairs.map(u16::from_be_bytes).collect(),
        _ => start.iter().copied().map(u16::from).collect(),
    };
    let controls = units.iter().filter(|unit| matches!(unit, 0..=8 | 14..=31)).count();
    let ascii = units.iter().filter(|unit| **unit < 128).count();
    controls * 100 <= units.len() && ascii * 10 >= units.len()
}

/// What the file is and what to do, if its first bytes or its name tell.
pub fn recognize(start: &[u8], path: &Path) -> Option<(&'static str, String)> {
    if let Some((_, what, name)) = READ.iter().find(|(signature, ..)| has_signature(start, signature)) {
        let is_named = FileKind::of(path).is_some();
        return Some((what, if is_named { OTHER.into() } else { format!("name it .{name}") }));
    }
    let extension = extension(path);
    let text = String::from_utf8_lossy(start).to_lowercase();
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let by_name = EXTENSIONS.iter().find(|(names, ..)| names.contains(&extension.as_str()));
    let by_signature = SIGNATURES.iter().find(|(signature, ..)| has_signature(start, signature));
    let (what, advice) = match (by_name, by_signature) {
        (Some(&(_, what, advice)), _) | (_, Some(&(_, what, advice))) => (what, advice),
        _ if text.starts_with("<!doctype html") || text.starts_with("<html") => {
            ("a web page", "download the file itself")
        }
        _ if text.starts_with("<?xml") => ("an XML document", OTHER),
        _ => return None,
    };
    Some((what, advice.into()))
}

/// The error for a file that is not `wanted`. `advice` is for one that nothing more is known of.
pub fn mismatch(start: &[u8], path: &Path, wanted: &str, advice: &str) -> String {
    let (what, advice) = match recognize(start, path) {
        Some(known) => known,
        None if start.is_empty() => return "is empty".into(),
        None if !is_text(start) => ("binary data", advice.into()),
        None if start.trim_ascii_start().starts_with(b"{") => ("JSON", advice.into()),
        None => ("plain text", advice.into()),
    };
    format!("seems to be {what}, and not {wanted}: {advice}")
}
