//! The triangles of a glTF primitive.

use glam::{Affine2, Mat4, Quat, Vec2, Vec4};
use gltf::accessor::{DataType, Dimensions, Item, Iter};
use gltf::mesh::{Mode, Semantic};
use gltf::{Accessor, Document, Node, Primitive};

use super::super::parts::{Part, Parts};
use super::extensions::INSTANCING;
use super::material::base_texture;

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

/// An accessor's vectors, of floats or of the integers of a quantized mesh.
fn vectors<const N: usize>(accessor: Option<Accessor>, buffers: &[Vec<u8>]) -> Vec<[f32; N]>
where
    [i8; N]: Item,
    [u8; N]: Item,
    [i16; N]: Item,
    [u16; N]: Item,
    [f32; N]: Item,
{
    fn read<T: Into<f32>, const N: usize>(accessor: Accessor, buffers: &[Vec<u8>], one: f32) -> Vec<[f32; N]>
    where
        [T; N]: Item,
    {
        let (count, is_scaled) = (accessor.count(), one != 1.0 && accessor.normalized());
        let stored = Iter::<[T; N]>::new(accessor, |buffer| buffers.get(buffer.index()).map(Vec::as_slice));
        let float = |part: T| if is_scaled { (part.into() / one).max(-1.0) } else { part.into() };
        stored.into_iter().flatten().take(count).map(|vector| vector.map(float)).collect()
    }
    let Some(accessor) = accessor else { return Vec::new() };
    match accessor.data_type() {
        DataType::I8 => read::<i8, N>(accessor, buffers, i8::MAX.into()),
        DataType::U8 => read::<u8, N>(accessor, buffers, u8::MAX.into()),
        DataType::I16 => read::<i16, N>(accessor, buffers, i16::MAX.into()),
        DataType::U16 => read::<u16, N>(accessor, buffers, u16::MAX.into()),
        DataType::U32 | DataType::F32 => read::<f32, N>(accessor, buffers, 1.0),
    }
}

/// Where each copy of a node's mesh is, within the node.
pub fn instances(
    node: &Node,
    document: &Document,
    buffers: &[Vec<u8>],
    parts: &Parts,
) -> Result<Vec<Mat4>, String> {
    let accessor = |name: &str, shape: Dimensions| {
        let Some(index) = node.extension_value(INSTANCING).and_then(|own| own["attributes"].get(name)) else {
            return Ok(None);
        };
        let found = index.as_u64().and_then(|index| document.accessors().nth(index as usize));
        let found = found.ok_or("has instances that name an accessor that is not there")?;
        parts.check_room(0, found.count())?;
        check(&found, &[shape], &[DataType::F32, DataType::I8, DataType::I16], buffers).map(|()| Some(found))
    };
    let [places, scales] = ["TRANSLATION", "SCALE"]
        .map(|name| accessor(name, Dimensions::Vec3).map(|found| vectors::<3>(found, buffers)));
    let (places, scales, turns) =
        (places?, scales?, vectors::<4>(accessor("ROTATION", Dimensions::Vec4)?, buffers));
    let instance = |index: usize| {
        let turn = turns.get(index).map_or(Vec4::W, |&turn| Vec4::from(turn).normalize_or(Vec4::W));
        let [place, scale] = [(&places, 0.0), (&scales, 1.0)]
            .map(|(all, usual)| all.get(index).copied().unwrap_or([usual; 3]));
        Mat4::from_scale_rotation_translation(scale.into(), Quat::from_vec4(turn), place.into())
    };
    Ok((0..places.len().max(scales.len()).max(turns.len()).max(1)).map(instance).collect())
}

/// The UVs are the first set as stored, unless `follows_material`.
pub fn read(
    primitive: &Primitive,
    follows_material: bool,
    buffers: &[Vec<u8>],
    parts: &mut Parts,
) -> Result<Part, String> {
    use DataType::{F32, I8, I16, U8, U16, U32};
    let mode = primitive.mode();
    let (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan, Some(positions)) =
        (mode, primitive.get(&Semantic::Positions))
    else {
        parts.dropped.insert("points and lines");
        return Ok(Part::default());
    };
    let corners = primitive.indices().unwrap_or(positions.clone()).count();
    let triangles = if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) };
    parts.check_room(positions.count(), triangles)?;
    let (set, mapping) = base_texture(&primitive.material())
        .filter(|_| follows_material)
        .map_or((0, Affine2::IDENTITY), |used| (used.set, used.mapping));
    let (normals, uvs) = (primitive.get(&Semantic::Normals), primitive.get(&Semantic::TexCoords(set)));
    let accessors: [(_, &[_], &[_]); 5] = [
        (Some(positions.clone()), &[Dimensions::Vec3], &[F32, I8, U8, I16, U16]),
        (normals.clone(), &[Dimensions::Vec3], &[F32, I8, I16]),
        (uvs.clone(), &[Dimensions::Vec2], &[F32, I8, U8, I16, U16]),
        (primitive.get(&Semantic::Colors(0)), &[Dimensions::Vec3, Dimensions::Vec4], &[F32, U8, U16]),
        (primitive.indices(), &[Dimensions::Scalar], &[U8, U16, U32]),
    ];
    for (accessor, shapes, types) in accessors {
        accessor.map_or(Ok(()), |accessor| {
            parts.check_room(accessor.count(), 0).and_then(|()| check(&accessor, shapes, types, buffers))
        })?;
    }

    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let order: Vec<u32> = reader
        .read_indices()
        .map_or_else(|| (0..corners as u32).collect(), |indices| indices.into_u32().collect());
    let triangle = |index: usize| {
        let corners = match mode {
            Mode::TriangleStrip => [index, index + 1 + index % 2, index + 2 - index % 2],
            Mode::TriangleFan => [index + 1, index + 2, 0],
            _ => [3 * index, 3 * index + 1, 3 * index + 2],
        };
        corners.map(|corner| order.get(corner).copied().unwrap_or(u32::MAX))
    };
    let vertices = positions.count();
    Ok(Part {
        positions: vectors(Some(positions), buffers),
        normals: vectors(normals, buffers).into_iter().take(vertices).collect(),
        uvs: vectors(uvs, buffers)
            .into_iter()
            .map(|uv| mapping.transform_point2(Vec2::from(uv)).into())
            .take(vertices)
            .collect(),
        colors: reader
            .read_colors(0)
            .into_iter()
            .flat_map(|colors| colors.into_rgba_f32())
            .take(vertices)
            .collect(),
        indices: (0..triangles).flat_map(triangle).collect(),
        ..Part::default()
    })
}
