//! What becomes of each of glTF's extensions.

use super::meshopt;

pub const QUANTIZATION: &str = "KHR_mesh_quantization";
pub const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const LODS: &str = "MSFT_lod";
pub const VISIBILITY: &str = "KHR_node_visibility";
pub const SPECULAR_GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
pub const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";
/// Each gives a texture an image in another format.
pub const IMAGES: [&str; 3] = ["EXT_texture_webp", "MSFT_texture_dds", "KHR_texture_basisu"];

/// Those that add data about the file or ways to act on it, and change nothing of how it stands there.
const UNSEEN: [&str; 10] = [
    "KHR_xmp",
    "KHR_xmp_json_ld",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_physics_rigid_bodies",
    "KHR_implicit_shapes",
    "EXT_mesh_features",
    "EXT_instance_features",
    "EXT_structural_metadata",
    "EXT_mesh_manifold",
];

fn is_read(name: &str) -> bool {
    [QUANTIZATION, INSTANCING, LODS, VISIBILITY, SPECULAR_GLOSSINESS, TEXTURE_TRANSFORM].contains(&name)
        || IMAGES.contains(&name)
        || meshopt::EXTENSIONS.contains(&name)
}

fn is_for_looks(name: &str) -> bool {
    ["_materials_", "_texture_", "_lights_"].iter().any(|word| name.contains(word))
}

/// Whether a file's triangles are right without more than this reader does.
pub fn is_supported(name: &str) -> bool {
    is_read(name) || is_for_looks(name) || UNSEEN.contains(&name) || name == "KHR_animation_pointer"
}

/// Whether the user should hear that it was left out. So it is with any that is not known here.
pub fn is_missed(name: &str, reads_materials: bool) -> bool {
    !is_read(name) && !UNSEEN.contains(&name) && (reads_materials || !is_for_looks(name))
}
