//! Buffer views that meshoptimizer has compressed, as gltfpack writes them.

use gltf::json::buffer::{Buffer, View};
use meshopt::ffi;
use serde::Deserialize;

pub const EXTENSIONS: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Packed {
    buffer: usize,
    #[serde(default)]
    byte_offset: usize,
    byte_length: usize,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

/// Whether it only stands in for compressed views, and may have no contents.
pub fn is_fallback(buffer: &Buffer) -> bool {
    let given =
        buffer.extensions.iter().flat_map(|all| EXTENSIONS.iter().filter_map(|name| all.others.get(*name)));
    given.into_iter().any(|extension| extension["fallback"] == true)
}

/// The contents of a view, if it is compressed. They may take up to `room` bytes.
pub fn unpack(view: &View, buffers: &[Vec<u8>], room: usize) -> Result<Option<Vec<u8>>, String> {
    let given =
        view.extensions.as_ref().and_then(|all| EXTENSIONS.iter().find_map(|name| all.others.get(*name)));
    let Some(given) = given else { return Ok(None) };
    let Packed { buffer, byte_offset, byte_length, byte_stride: stride, count, mode, filter } =
        Packed::deserialize(given).map_err(|error| format!("cannot be read: {error}"))?;
    let length = count
        .checked_mul(stride)
        .filter(|length| *length <= room)
        .ok_or("would take the file past 1 GiB: decimate the mesh")?;
    let source = buffers
        .get(buffer)
        .and_then(|buffer| buffer.get(byte_offset..)?.get(..byte_length))
        .ok_or("reaches past its buffer: the file may be cut short")?;
    let is_allowed = match (mode, filter) {
        (Mode::Attributes, Filter::None | Filter::Exponential) => {
            stride.is_multiple_of(4) && (4..=256).contains(&stride)
        }
        (Mode::Attributes, Filter::Octahedral | Filter::Color) => stride == 4 || stride == 8,
        (Mode::Attributes, Filter::Quaternion) => stride == 8,
        (Mode::Triangles, Filter::None) => (stride == 2 || stride == 4) && count.is_multiple_of(3),
        (Mode::Indices, Filter::None) => stride == 2 || stride == 4,
        _ => false,
    };
    if !is_allowed || count == 0 {
        return Err("has a stride or a count that its mode and filter do not allow".into());
    }

    let decode = match mode {
        Mode::Attributes => ffi::meshopt_decodeVertexBuffer,
        Mode::Triangles => ffi::meshopt_decodeIndexBuffer,
        Mode::Indices => ffi::meshopt_decodeIndexSequence,
    };
    let mut words = vec![0u32; length.div_ceil(4)];
    let target = words.as_mut_ptr().cast();
    // SAFETY: the target is aligned and has room for `count` items of `stride` bytes, and those two are as the decoders
    // and filters require. The decoders take any bytes. The crate's safe calls fix the stride when they are compiled.
    unsafe {
        if decode(target, count, stride, source.as_ptr(), source.len()) != 0 {
            return Err("is damaged".into());
        }
        match filter {
            Filter::None => {}
            Filter::Octahedral => ffi::meshopt_decodeFilterOct(target, count, stride),
            Filter::Quaternion => ffi::meshopt_decodeFilterQuat(target, count, stride),
            Filter::Exponential => ffi::meshopt_decodeFilterExp(target, count, stride),
            Filter::Color => ffi::meshopt_decodeFilterColor(target, count, stride),
        }
    }
    Ok(Some(bytemuck::cast_slice(&words)[..length].to_vec()))
}
