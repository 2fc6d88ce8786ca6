//! A species, as a C struct.

use std::ffi::c_char;

use super::boundary::*;
use super::results::SwardResult;
use super::settings::mirror;
use super::sized::{SizedStruct, sized};
use crate::{Billboard, Kind, Plume, Shape, Shell, Species, Tint};

pub const SWARD_KIND_BLADE: u32 = 0;
pub const SWARD_KIND_BILLBOARD: u32 = 1;
pub const SWARD_KIND_MESH: u32 = 2;
pub const SWARD_KIND_SHELL: u32 = 3;
pub const SWARD_KIND_PLUME: u32 = 4;

pub const SWARD_SHAPE_STRIP: u32 = 0;
pub const SWARD_SHAPE_CIRCLE: u32 = 1;
pub const SWARD_SHAPE_TREFOIL: u32 = 2;

pub const SWARD_TINT_AUTO: u32 = 0;
pub const SWARD_TINT_SPECIES: u32 = 1;
pub const SWARD_TINT_PAINTED: u32 = 2;

pub(super) const KINDS: [(u32, Kind); 5] = [
    (SWARD_KIND_BLADE, Kind::Blade),
    (SWARD_KIND_BILLBOARD, Kind::Billboard),
    (SWARD_KIND_MESH, Kind::Mesh),
    (SWARD_KIND_SHELL, Kind::Shell),
    (SWARD_KIND_PLUME, Kind::Plume),
];
const SHAPES: [(u32, Shape); 3] = [
    (SWARD_SHAPE_STRIP, Shape::Strip),
    (SWARD_SHAPE_CIRCLE, Shape::Circle),
    (SWARD_SHAPE_TREFOIL, Shape::Trefoil),
];

const TINTS: [(u32, Tint); 3] =
    [(SWARD_TINT_AUTO, Tint::Auto), (SWARD_TINT_SPECIES, Tint::Species), (SWARD_TINT_PAINTED, Tint::Painted)];

/// One kind of grass. A pair is a range; docs/settings.md gives the limits and defaults.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardSpecies {
    pub struct_size: u32,
    /// What it is drawn as.
    /// One of SWARD_KIND_*.
    pub kind: u32,
    /// Blades per square metre, where the density map and the weight map are white.
    pub density: f32,
    /// A blade's length from root to tip, in metres.
    pub height: [f32; 2],
    /// A blade's width at its widest, in metres.
    pub width: [f32; 2],
    /// The heading in which a blade leans, in degrees from east (+X) toward south (+Z).
    pub facing: [f32; 2],
    /// How far from upright a blade leaves the ground, in degrees.
    pub tilt: [f32; 2],
    /// How much further than that the line to its tip leans, in degrees.
    pub bend: [f32; 2],
    /// Where it bends: 0 is evenly along its length, and 1 is an arch with a drooping tip.
    pub curvature: [f32; 2],
    /// How well it resists the wind.
    pub stiffness: [f32; 2],
    /// Its outline: 0 is a strap with a blunt tip, and 1 is a triangle.
    pub taper: f32,
    /// The distance between clumps, in metres.
    pub clump_size: f32,
    /// How far roots move toward their clump's center, as a share of the way. Only on a terrain.
    pub clump_pull: f32,
    /// How much of its height a blade takes from its clump.
    pub clump_height: f32,
    /// How much of its facing a blade takes from its clump.
    pub clump_facing: f32,
    /// How much clumps differ in shade and hue.
    pub clump_color: f32,
    /// The colour at the root.
    pub root_color: [f32; 3],
    /// The colour halfway up.
    pub middle_color: [f32; 3],
    /// The colour at the tip.
    pub tip_color: [f32; 3],
    /// The colour of a dry blade.
    pub dry_color: [f32; 3],
    /// How dry blades are on average.
    pub dryness: f32,
    /// How much blades differ in shade and hue.
    pub color_variation: f32,
    /// How much of its height a blade takes from the age of the grass around it. Old grass is taller.
    pub age_height: f32,
    /// How much age changes the colour. Old grass is yellower and drier.
    pub age_color: f32,
    /// How much sunlight shines through a blade.
    pub translucency: f32,
    /// The strength of highlights, and of the sheen that shows the gusts.
    pub gloss: f32,
    /// How long trampled grass takes to stand up again, in seconds.
    pub recovery: f32,
    /// How brightly it glows beside an interactor at 5 m/s, as a multiple of its colour.
    pub glow: f32,
    /// The distance by which it has shrunk away, in metres, if that is less than the quality's range.
    pub hide_distance: f32,
    /// Multiplies the density, as the surface's density map does.
    pub weight_map: *const SwardMap,
    /// Multiplies the colour, with its top row at the tip. Its alpha cuts out billboards, meshes and plumes.
    pub texture: *const SwardTexture,
    /// For SWARD_KIND_MESH: one to three meshes, finest first, then NULL.
    pub meshes: [*const SwardMesh; 3],
    /// One of SWARD_SHAPE_*.
    pub billboard_shape: u32,
    pub billboard_lift: f32,
    pub billboard_size: [f32; 2],
    pub billboard_ambient: f32,
    pub billboard_diffuse: f32,
    pub shell_layers: u32,
    pub shell_thickness: f32,
    pub shell_texture_size: f32,
    pub plume_length: f32,
    pub plume_width: f32,
    pub plume_color: [f32; 3],
    /// One of SWARD_TINT_*: whether its colours multiply the texture of a mesh or a billboard.
    pub tint: u32,
    /// The columns and rows of pictures in its texture, 64 at most. Each billboard, mesh or plume picks one.
    pub atlas: [u32; 2],
    /// How far it leans with the slope: 0 grows as its surface says, and 1 along the ground's normal.
    pub slope_lean: f32,
    /// The share of its length that is under the ground.
    pub sink: f32,
    /// How soon it stops swinging once it is let go. At 1 it never swings past upright.
    pub damping: f32,
    /// The least and greatest slope on which it grows, in degrees from the field's own up. Placed points ignore it.
    pub slope: [f32; 2],
    /// Likewise its height in the field's own space, before that is moved or scaled.
    pub altitude: [f32; 2],
    /// A stone or a stick: it stands straight at its tilt, and nothing bends, flattens or cuts it.
    pub rigid: u32,
    /// How far autumn turns it toward its dry colour. An evergreen has 0.
    pub autumn: f32,
    /// What an editor shows: UTF-8 that ends in a zero.
    pub name: [c_char; 64],
    /// For meshes that have a texture: the normals of their leaves, laid out as that is. Green is up, as in glTF.
    pub normal_map: *const SwardTexture,
}

mirror! {
    SwardSpecies[shell_texture_size, damping], Species, |c, rust|
    same: [
        density, height, width, facing, tilt, bend, curvature, stiffness, taper, clump_size, clump_pull,
        clump_height, clump_facing, clump_color, root_color, middle_color, tip_color, dry_color, dryness,
        color_variation, age_height, age_color, translucency, gloss, recovery, glow, hide_distance,
        atlas, slope_lean, sink, damping, slope, altitude, autumn
    ],
    to_rust: {
        name: String::from_utf8_lossy(&Vec::from_iter(c.name.iter().map(|&letter| letter as u8).take_while(|&byte| byte != 0))).into(),
        rigid: c.rigid != 0,
        kind: choice(&KINDS, c.kind, "kind")?,
        weight_map: unsafe { c.weight_map.as_ref() }.cloned(),
        texture: unsafe { c.texture.as_ref() }.cloned(),
        normal_map: unsafe { c.normal_map.as_ref() }.cloned(),
        meshes: c.meshes.iter().map_while(|mesh| unsafe { mesh.as_ref() }).cloned().collect(),
        shelves_meshes: false,
        billboard: Billboard {
            shape: choice(&SHAPES, c.billboard_shape, "billboard_shape")?,
            lift: c.billboard_lift,
            size: c.billboard_size,
            ambient: c.billboard_ambient,
            diffuse: c.billboard_diffuse,
        },
        shell: Shell {
            layers: c.shell_layers,
            thickness: c.shell_thickness,
            texture_size: c.shell_texture_size,
        },
        plume: Plume { length: c.plume_length, width: c.plume_width, color: c.plume_color },
        tint: choice(&TINTS, c.tint, "tint")?,
    },
    to_c: {
        name: std::array::from_fn(|at| rust.name.as_bytes().get(at).map_or(0, |&byte| byte as c_char)),
        rigid: rust.rigid.into(),
        kind: constant(&KINDS, rust.kind),
        weight_map: borrowed(rust.weight_map.as_ref()),
        texture: borrowed(rust.texture.as_ref()),
        normal_map: borrowed(rust.normal_map.as_ref()),
        meshes: [0, 1, 2].map(|lod| borrowed(rust.meshes.get(lod))),
        billboard_shape: constant(&SHAPES, rust.billboard.shape),
        billboard_lift: rust.billboard.lift,
        billboard_size: rust.billboard.size,
        billboard_ambient: rust.billboard.ambient,
        billboard_diffuse: rust.billboard.diffuse,
        shell_layers: rust.shell.layers,
        shell_thickness: rust.shell.thickness,
        shell_texture_size: rust.shell.texture_size,
        plume_length: rust.plume.length,
        plume_width: rust.plume.width,
        plume_color: rust.plume.color,
        tint: constant(&TINTS, rust.tint),
    },
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_species_defaults(out: *mut SwardSpecies) -> SwardResult {
    guard(|| unsafe { SwardSpecies::defaults().write(out) })
}

/// Fills in a species to start from: "lawn", "meadow", "savanna", "reeds" or "clover". Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_species_preset(name: *const c_char, out: *mut SwardSpecies) -> SwardResult {
    // No preset has a map, a texture or a mesh to point into.
    guard(|| unsafe { SwardSpecies::borrowing(&Species::preset(text(name, "name")?)?).write(out) })
}
