//! The base colour and the normals of a glTF material.

use std::io::Cursor;
use std::path::Path;

use glam::{Affine2, Vec2, Vec4};
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Root, Value};
use gltf::material::AlphaMode;

use super::super::materials::{Material, Wrap, blocky, reduced};
use super::super::parts::Parts;
use super::buffers::read_uri;
use super::extensions::{IMAGES, SPECULAR_GLOSSINESS, TEXTURE_TRANSFORM};
use crate::Texture;
use crate::assets::maps::decode_texture;

/// A texture, the set of UVs that it uses, and how it moves them.
pub struct Used {
    index: usize,
    pub set: u32,
    pub mapping: Affine2,
}

fn numbers<const N: usize>(list: &Value, usual: f32) -> [f32; N] {
    std::array::from_fn(|index| list[index].as_f64().map_or(usual, |number| number as f32))
}

/// That of its colours, in either of glTF's two kinds of material.
pub fn base_texture(own: &gltf::Material) -> Option<Used> {
    // It turns anticlockwise in a picture, whose V points down.
    let mapping = |scale: [f32; 2], angle: f32, offset: [f32; 2]| {
        Affine2::from_scale_angle_translation(scale.into(), -angle, Vec2::from(offset))
    };
    if let Some(used) = own.extension_value(SPECULAR_GLOSSINESS).and_then(|older| older.get("diffuseTexture"))
    {
        let moved = &used["extensions"][TEXTURE_TRANSFORM];
        return Some(Used {
            index: used["index"].as_u64()? as usize,
            set: moved["texCoord"].as_u64().or(used["texCoord"].as_u64()).unwrap_or(0) as u32,
            mapping: mapping(
                numbers(&moved["scale"], 1.0),
                moved["rotation"].as_f64().unwrap_or(0.0) as f32,
                numbers(&moved["offset"], 0.0),
            ),
        });
    }
    let used = own.pbr_metallic_roughness().base_color_texture()?;
    let moved = used.texture_transform();
    Some(Used {
        index: used.texture().index(),
        set: moved.as_ref().and_then(|moved| moved.tex_coord()).unwrap_or(used.tex_coord()),
        mapping: moved
            .map_or(Affine2::IDENTITY, |moved| mapping(moved.scale(), moved.rotation(), moved.offset())),
    })
}

/// This reads the JSON itself, since the crate panics on an image that lacks a source or a type.
fn image(
    json: &Root,
    texture: usize,
    buffers: &[Vec<u8>],
    path: &Path,
    parts: &mut Parts,
) -> Result<Texture, String> {
    let texture = json.textures.get(texture).ok_or("it is not there")?;
    let others =
        IMAGES.iter().filter_map(|name| texture.extensions.as_ref()?.others.get(*name)?["source"].as_u64());
    let mut sources = [texture.source.value()].into_iter().chain(others.map(|source| source as usize));
    let image = sources
        .find_map(|source| json.images.get(source))
        .ok_or("it has no image that Sward reads: export it as PNG")?;
    let stored = |view: gltf::json::Index<gltf::json::buffer::View>| {
        let view = json.get(view)?;
        let start = view.byte_offset.map_or(0, |offset| offset.0 as usize);
        Some(buffers.get(view.buffer.value())?.get(start..)?.get(..view.byte_length.0 as usize)?.to_vec())
    };
    let bytes = match &image.uri {
        Some(uri) => read_uri(uri, path, "image", parts)?,
        None => image.buffer_view.and_then(stored).ok_or("its image is not within the file")?,
    };
    let name = image.uri.as_deref().filter(|uri| !uri.starts_with("data:")).unwrap_or_default();
    decode_texture(Cursor::new(bytes), Path::new(name), false, &mut Vec::new())
}

pub fn read(
    own: &gltf::Material,
    json: &Root,
    buffers: &[Vec<u8>],
    path: &Path,
    parts: &mut Parts,
) -> Material {
    let base = own.pbr_metallic_roughness();
    let older = own.extension_value(SPECULAR_GLOSSINESS);
    let color = older.map_or(base.base_color_factor(), |older| numbers(&older["diffuseFactor"], 1.0));
    let mut material = Material {
        color: Vec4::from(color).clamp(Vec4::ZERO, Vec4::ONE),
        cutoff: match own.alpha_mode() {
            AlphaMode::Opaque => None,
            AlphaMode::Mask => Some(own.alpha_cutoff().unwrap_or(0.5)),
            AlphaMode::Blend => Some(0.5),
        },
        ..Material::default()
    };
    let more = [
        (own.alpha_mode() == AlphaMode::Blend, "alpha blending, which is cut out at a half instead"),
        (own.occlusion_texture().is_some(), "occlusion maps"),
        (
            base.metallic_roughness_texture().is_some()
                || older.is_some_and(|older| older.get("specularGlossinessTexture").is_some()),
            "roughness maps",
        ),
        (own.emissive_factor() != [0.0; 3], "emission"),
    ];
    parts.dropped.extend(more.into_iter().filter_map(|(has, what)| has.then_some(what)));
    let base_texture = base_texture(own);
    let normals = own.normal_texture().map(|used| (used.texture().index(), used.tex_coord()));
    let follows = |&(_, set): &(usize, u32)| base_texture.as_ref().is_none_or(|base| base.set == set);
    parts.dropped.extend(
        normals.filter(|normals| !follows(normals)).map(|_| "normal maps that have UVs of their own"),
    );
    let indices =
        [base_texture.as_ref().map(|used| used.index), normals.filter(follows).map(|(index, _)| index)];
    let sampler_of = |index: usize| json.get(json.textures.get(index)?.sampler?);
    [material.texture, material.normal_map] = indices.map(|index| {
        let (index, picture) = (index?, image(json, index?, buffers, path, parts));
        let picture = picture
            .map_err(|problem| parts.notes.push(format!("is drawn without texture {index}: {problem}")))
            .ok()?;
        let is_sharp =
            sampler_of(index).is_some_and(|sampler| sampler.mag_filter == Some(Valid(MagFilter::Nearest)));
        Some(if is_sharp { blocky(&reduced(&picture)) } else { reduced(&picture) })
    });
    if let Some(sampler) = indices[0].or(indices[1]).and_then(sampler_of) {
        material.wraps = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
    }
    material
}
