//! glTF and GLB.

use std::path::Path;

use base64::Engine;
use glam::{Mat3, Mat4, Vec3};
use gltf::accessor::{DataType, Dimensions};
use gltf::mesh::{Mode, Semantic};
use gltf::{Accessor, Document, Gltf, Primitive};

use super::{MAX_FILE_BYTES, Part, Whole};

pub fn read(bytes: &[u8], path: &Path, whole: &mut Whole) -> Result<(), String> {
    let failed = |error: gltf::Error| format!("cannot be read as glTF: {error}");
    // The crate subtracts the header from a GLB's stated length without looking.
    if bytes.starts_with(b"glTF")
        && bytes.get(8..12).is_none_or(|length| length[0] < 20 && length[1..] == [0; 3])
    {
        return Err("is cut short".into());
    }
    let Gltf { document, mut blob } = Gltf::from_slice_without_validation(bytes).map_err(failed)?;
    if let Some(name) = document.extensions_required().next() {
        return Err(format!("requires the extension {name}, which Sward lacks: export it without that"));
    }
    let json = document.into_json();
    // Its validation looks up each position accessor before it has checked that there is one.
    let mut attributes = json
        .meshes
        .iter()
        .flat_map(|mesh| &mesh.primitives)
        .flat_map(|primitive| primitive.attributes.values());
    if attributes.any(|accessor| accessor.value() >= json.accessors.len()) {
        return Err("has a mesh that names an accessor that is not there".into());
    }
    let document = Document::from_json(json).map_err(failed)?;
    let buffer = |buffer: gltf::Buffer| match buffer.source() {
        gltf::buffer::Source::Bin => blob.take().ok_or("lacks its binary chunk".to_owned()),
        gltf::buffer::Source::Uri(uri) => read_uri(uri, path),
    };
    let buffers: Vec<Vec<u8>> = document.buffers().map(buffer).collect::<Result<_, _>>()?;

    let scene = document.default_scene().or_else(|| document.scenes().next());
    let mut pending: Vec<_> =
        scene.iter().flat_map(gltf::Scene::nodes).map(|node| (node, Mat4::IDENTITY)).collect();
    let mut visited = vec![false; document.nodes().len()];
    while let Some((node, parent)) = pending.pop() {
        if std::mem::replace(&mut visited[node.index()], true) {
            return Err(format!("has node {} in its scene twice, so its nodes are no tree", node.index()));
        }
        let transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        pending.extend(node.children().map(|child| (child, transform)));
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            add_primitive(&primitive, transform, &buffers, whole)?;
        }
    }
    // A file with no scene is a library of meshes.
    for primitive in document.meshes().filter(|_| scene.is_none()).flat_map(|mesh| mesh.primitives()) {
        add_primitive(&primitive, Mat4::IDENTITY, &buffers, whole)?;
    }
    Ok(())
}

fn read_uri(uri: &str, path: &Path) -> Result<Vec<u8>, String> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
        let unpadded = data.trim_end_matches('=');
        return base64::engine::general_purpose::STANDARD_NO_PAD
            .decode(unpadded)
            .map_err(|error| format!("has a damaged embedded buffer: {error}"));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let beside = crate::assets::scene::resolve_path(path.parent().unwrap_or(Path::new("")), &name);
    crate::assets::read(&beside, MAX_FILE_BYTES)
        .map_err(|problem| format!("its buffer {}: {problem}", beside.display()))
}

/// The crate's readers trust an accessor's type and extent, so they are checked here.
fn check(
    accessor: &Accessor,
    shapes: &[Dimensions],
    types: &[DataType],
    buffers: &[Vec<u8>],
) -> Result<(), String> {
    let fits = |view: gltf::buffer::View, offset: usize, count: usize, size: usize| {
        let stride = view.stride().unwrap_or(size);
        let end = count
            .checked_sub(1)
            .and_then(|last| last.checked_mul(stride)?.checked_add(offset)?.checked_add(size));
        let is_in_buffer = view
            .offset()
            .checked_add(view.length())
            .is_some_and(|end| end <= buffers[view.buffer().index()].len());
        stride >= size && is_in_buffer && end.is_some_and(|end| end <= view.length())
    };
    let is_whole =
        accessor.view().is_none_or(|view| fits(view, accessor.offset(), accessor.count(), accessor.size()))
            && accessor.sparse().is_none_or(|sparse| {
                let (indices, values) = (sparse.indices(), sparse.values());
                fits(indices.view(), indices.offset(), sparse.count(), indices.index_type().size())
                    && fits(values.view(), values.offset(), sparse.count(), accessor.size())
            });
    match (shapes.contains(&accessor.dimensions()) && types.contains(&accessor.data_type()), is_whole) {
        (false, _) => {
            Err(format!("has accessor {} of a type that glTF does not allow there", accessor.index()))
        }
        (_, false) => Err(format!(
            "has accessor {} reaching past its buffer: the file may be cut short",
            accessor.index()
        )),
        _ => Ok(()),
    }
}

fn add_primitive(
    primitive: &Primitive,
    transform: Mat4,
    buffers: &[Vec<u8>],
    whole: &mut Whole,
) -> Result<(), String> {
    use DataType::{F32, U8, U16, U32};
    let mode = primitive.mode();
    let (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan, Some(positions)) =
        (mode, primitive.get(&Semantic::Positions))
    else {
        return Ok(());
    };
    let corners = primitive.indices().unwrap_or(positions.clone()).count();
    let triangles = if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) };
    whole.check_room(positions.count(), triangles)?;
    let accessors: [(_, &[_], &[_]); 5] = [
        (Some(positions.clone()), &[Dimensions::Vec3], &[F32]),
        (primitive.get(&Semantic::Normals), &[Dimensions::Vec3], &[F32]),
        (primitive.get(&Semantic::TexCoords(0)), &[Dimensions::Vec2], &[F32, U8, U16]),
        (primitive.get(&Semantic::Colors(0)), &[Dimensions::Vec3, Dimensions::Vec4], &[F32, U8, U16]),
        (primitive.indices(), &[Dimensions::Scalar], &[U8, U16, U32]),
    ];
    for (accessor, shapes, types) in accessors {
        accessor.map_or(Ok(()), |accessor| {
            whole.check_room(accessor.count(), 0).and_then(|()| check(&accessor, shapes, types, buffers))
        })?;
    }

    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let order: Vec<u32> = reader
        .read_indices()
        .map_or_else(|| (0..corners as u32).collect(), |indices| indices.into_u32().collect());
    let axes = Mat3::from_mat4(transform);
    let triangle = |index: usize| {
        let [a, b, c] = match mode {
            Mode::TriangleStrip => [index, index + 1 + index % 2, index + 2 - index % 2],
            Mode::TriangleFan => [index + 1, index + 2, 0],
            _ => [3 * index, 3 * index + 1, 3 * index + 2],
        };
        // A mirror turns a triangle inside out.
        if axes.determinant() < 0.0 { [a, c, b] } else { [a, b, c] }
            .map(|corner| order.get(corner).copied().unwrap_or(u32::MAX))
    };
    let for_normals = axes.inverse().transpose();
    let vertices = positions.count();
    whole.add(Part {
        positions: reader
            .read_positions()
            .into_iter()
            .flatten()
            .take(vertices)
            .map(|point| transform.transform_point3(point.into()).into())
            .collect(),
        normals: reader
            .read_normals()
            .into_iter()
            .flatten()
            .take(vertices)
            .map(|normal| (for_normals * Vec3::from(normal)).normalize_or_zero().into())
            .collect(),
        uvs: reader.read_tex_coords(0).into_iter().flat_map(|uvs| uvs.into_f32()).take(vertices).collect(),
        colors: reader
            .read_colors(0)
            .into_iter()
            .flat_map(|colors| colors.into_rgba_f32())
            .take(vertices)
            .collect(),
        indices: (0..triangles).flat_map(triangle).collect(),
    })
}
