//! One kind of plant.

use glam::Vec3;

use super::kinds::{Blade, Look, Plant, Stand};
use super::limits::Limits;
use super::{Billboard, Kind, Map, Mesh, Plume, Shell, Texture};
use crate::settings::settings;
use crate::{Error, Result};

/// A record has six bits for a plant's variant.
const MAX_CELLS: u32 = 64;
const MAX_NAME_BYTES: usize = 63;

/// Whether a species' colours multiply a mesh or a billboard, or it shows as it was painted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Tint {
    /// A mesh with vertex colours, or with a texture that is not grey, is as painted. All else takes the species' colours.
    #[default]
    Auto,
    /// The species' colours multiply the texture, and take the place of any vertex colours.
    Species,
    /// The texture and any vertex colours show as they are.
    Painted,
}

settings! {
    /// One kind of grass. A pair is a range from which each blade draws a value; colours are linear RGB.
    pub struct Species {
        /// What an editor shows, in at most 63 bytes.
        name: String = String::new();
        /// What it is drawn as.
        kind: Kind = Kind::Blade;
        /// Blades per square metre, where the density map and the weight map are white.
        density: f32 = 100.0, 0.0..=100000.0;
        /// A blade's length from root to tip, in metres.
        height: [f32; 2] = [0.3, 1.0], 0.001..=20.0;
        /// A blade's width at its widest, in metres.
        /// A billboard that has a texture and the default width keeps that picture's proportions instead.
        width: [f32; 2] = [0.02, 0.04], 0.0001..=10.0;
        /// The heading in which a blade leans, in degrees from east (+X) toward south (+Z).
        facing: [f32; 2] = [0.0, 360.0], -360.0..=360.0;
        /// How far from upright a blade leaves the ground, in degrees.
        tilt: [f32; 2] = [2.0, 16.0], 0.0..=80.0;
        /// How much further than that the line to its tip leans, in degrees.
        bend: [f32; 2] = [8.0, 42.0], 0.0..=80.0;
        /// Where it bends: 0 is evenly along its length, and 1 is an arch with a drooping tip.
        curvature: [f32; 2] = [0.1, 0.9], 0.0..=1.0;
        /// How well it resists the wind.
        stiffness: [f32; 2] = [0.75, 1.4], 0.1..=100.0;
        /// Its outline: 0 is a strap with a blunt tip, and 1 is a triangle.
        taper: f32 = 0.45, 0.0..=1.0;

        /// The least and greatest slope on which it grows, in degrees from the field's own up. Placed points ignore it.
        slope: [f32; 2] = [0.0, 90.0], 0.0..=90.0;
        /// Likewise its height in the field's own space, before that is moved or scaled.
        altitude: [f32; 2] = [-1e6, 1e6], -1e6..=1e6;
        /// A stone or a stick: it stands straight at its tilt, and nothing bends, flattens or cuts it.
        rigid: bool = false;
        /// How far it leans with the slope: 0 grows as its surface says, and 1 along the ground's normal.
        slope_lean: f32 = 0.0, 0.0..=1.0;
        /// The share of its length that is under the ground.
        sink: f32 = 0.0, 0.0..=0.9;

        /// The distance between clumps, in metres.
        clump_size: f32 = 0.9, 0.05..=30.0;
        /// How far roots move toward their clump's center, as a share of the way. Only on a terrain.
        clump_pull: f32 = 0.25, 0.0..=1.0;
        /// How much of its height a blade takes from its clump.
        clump_height: f32 = 0.45, 0.0..=1.0;
        /// How much of its facing a blade takes from its clump.
        clump_facing: f32 = 0.45, 0.0..=1.0;
        /// How much clumps differ in shade and hue.
        clump_color: f32 = 0.3, 0.0..=1.0;

        /// The colour at the root.
        root_color: [f32; 3] = [0.05, 0.09, 0.02], 0.0..=1.0;
        /// The colour halfway up.
        middle_color: [f32; 3] = [0.11, 0.21, 0.03], 0.0..=1.0;
        /// The colour at the tip.
        tip_color: [f32; 3] = [0.25, 0.34, 0.07], 0.0..=1.0;
        /// The colour of a dry blade.
        dry_color: [f32; 3] = [0.46, 0.37, 0.15], 0.0..=1.0;
        /// How dry blades are on average.
        dryness: f32 = 0.1, 0.0..=1.0;
        /// How far autumn turns it toward its dry colour. An evergreen has 0.
        autumn: f32 = 1.0, 0.0..=1.0;
        /// How much blades differ in shade and hue.
        color_variation: f32 = 0.35, 0.0..=1.0;
        /// How much of its height a blade takes from the age of the grass around it. Old grass is taller.
        age_height: f32 = 0.25, 0.0..=1.0;
        /// How much age changes the colour. Old grass is yellower and drier.
        age_color: f32 = 0.6, 0.0..=1.0;
        /// How much sunlight shines through a blade.
        translucency: f32 = 0.7, 0.0..=1.0;
        /// The strength of highlights, and of the sheen that shows the gusts.
        gloss: f32 = 0.5, 0.0..=1.0;

        /// How long trampled grass takes to stand up again, in seconds.
        recovery: f32 = 4.0, 0.01..=600.0;
        /// How soon it stops swinging once it is let go. At 1 it never swings past upright.
        damping: f32 = 0.25, 0.02..=1.0;
        /// How brightly it glows beside an interactor at 5 m/s, as a multiple of its colour.
        glow: f32 = 0.0, 0.0..=20.0;
        /// The distance by which it has shrunk away, in metres, if that is less than the quality's range.
        hide_distance: f32 = 1000.0, 0.1..=1000.0;
        /// More settings, for the kind of that name.
        billboard: Billboard = Billboard::default();
        /// More settings, for the kind of that name.
        shell: Shell = Shell::default();
        /// More settings, for the kind of that name.
        plume: Plume = Plume::default();
        /// Whether its colours multiply the texture of a mesh or a billboard.
        tint: Tint = Tint::Auto;
        /// The columns and rows of pictures in its texture, 64 at most. Each billboard, mesh or plume picks one.
        atlas: [u32; 2] = [1, 1];

        /// For the mesh kind: one to three meshes of at most 20,000 triangles, finest first. Each stands on
        /// its origin along +Y, and is scaled to the blade's height with its proportions kept.
        #[cfg_attr(feature = "serde", serde(skip))]
        meshes: Vec<Mesh> = Vec::new();
        /// A scene may keep meshes for a species that it says is of blades.
        #[doc(hidden)]
        #[cfg_attr(feature = "serde", serde(skip))]
        shelves_meshes: bool = false;
        /// Multiplies the density, as the surface's density map does.
        #[cfg_attr(feature = "serde", serde(skip))]
        weight_map: Option<Map> = None;
        /// Multiplies the colour, with its top row at the tip. Its alpha cuts out billboards, meshes and plumes.
        #[cfg_attr(feature = "serde", serde(skip))]
        texture: Option<Texture> = None;
        /// For meshes that have a texture: the normals of their leaves, laid out as that is. Red is to the right and green is up, as in glTF.
        #[cfg_attr(feature = "serde", serde(skip))]
        normal_map: Option<Texture> = None;
    }
}

/// The default.
pub(crate) const USUAL_WIDTH: [f32; 2] = [0.02, 0.04];

impl Species {
    pub(crate) fn check(&self) -> Result<()> {
        self.check_ranges()?;
        if self.name.len() > MAX_NAME_BYTES || self.name.contains('\0') {
            return Err(Error::invalid(
                "name",
                format!("must be of at most {MAX_NAME_BYTES} bytes, none of them zero"),
            ));
        }
        self.billboard.check_ranges().map_err(|error| error.under("billboard"))?;
        self.shell.check_ranges().map_err(|error| error.under("shell"))?;
        self.plume.check_ranges().map_err(|error| error.under("plume"))?;
        if self.kind == Kind::Blade && !self.meshes.is_empty() && !self.shelves_meshes {
            return Err(Error::invalid("meshes", "are given, but `kind` is still blade: set it to mesh"));
        }
        let cells = self.atlas[0].saturating_mul(self.atlas[1]);
        if !(1..=MAX_CELLS).contains(&cells) {
            let problem = format!("must make from 1 to {MAX_CELLS} cells, not {:?}", self.atlas);
            return Err(Error::invalid("atlas", problem));
        }
        if cells > 1 && (!self.kind.traits().is_cut_out || self.plant().variants() > 1) {
            return Err(Error::invalid(
                "atlas",
                "is for billboards, plumes, and meshes that have no variants",
            ));
        }
        self.plant().check()
    }

    /// The brightest that it glows, beside an interactor or as embers.
    pub(crate) fn full_glow(&self) -> f32 {
        if self.glow > 0.0 { self.glow } else { crate::constants::EMBER_GLOW }
    }

    /// How many variants its plants pick from.
    pub(crate) fn variant_count(&self) -> u32 {
        self.plant().variants() * self.atlas[0] * self.atlas[1]
    }

    /// Its settings for its kind.
    pub(crate) fn plant(&self) -> &dyn Plant {
        match self.kind {
            Kind::Blade => &Blade,
            Kind::Billboard => &self.billboard,
            Kind::Mesh => &self.meshes,
            Kind::Shell => &self.shell,
            Kind::Plume => &self.plume,
        }
    }

    pub(crate) fn stand(&self) -> Stand {
        let Self { density, height, width, taper, clump_size, .. } = *self;
        let width = self.proportions().map_or(width, |shape| height.map(|own| (own * shape).min(10.0)));
        Stand { density, height, width, taper, clump_size }
    }

    /// The width over the height of a billboard that keeps those of its picture.
    pub(crate) fn proportions(&self) -> Option<f32> {
        let texture =
            self.texture.as_ref().filter(|_| self.kind == Kind::Billboard && self.width == USUAL_WIDTH)?;
        let [across, down] = [0, 1].map(|axis| texture.size()[axis] as f32 / self.atlas[axis].max(1) as f32);
        Some(across / down)
    }

    /// The layers of its field's array of textures that it takes: its colours, and then any normals.
    pub(crate) fn layers(&self) -> impl Iterator<Item = Texture> {
        self.drawn_texture().into_iter().chain(self.drawn_normals().map(Texture::as_normals))
    }

    pub(crate) fn drawn_normals(&self) -> Option<&Texture> {
        self.normal_map.as_ref().filter(|_| self.kind == Kind::Mesh && self.texture.is_some())
    }

    /// The mean angle of the line to a tip from upright, in radians.
    pub(crate) fn lean(&self) -> f32 {
        (self.tilt[0].midpoint(self.tilt[1]) + self.bend[0].midpoint(self.bend[1])).to_radians()
    }

    /// The texture that it is drawn with.
    pub(crate) fn drawn_texture(&self) -> Option<Texture> {
        self.texture.clone().or_else(|| self.plant().texture())
    }

    /// Whether it shows as painted: see `Tint`.
    pub(crate) fn has_own_color(&self) -> bool {
        let has_vertex_colors = self.meshes.iter().any(|mesh| !mesh.colors().is_empty());
        match (self.kind, self.tint) {
            (Kind::Mesh, Tint::Auto) => {
                has_vertex_colors || self.texture.as_ref().is_some_and(Texture::has_color)
            }
            (Kind::Mesh, Tint::Painted) => has_vertex_colors || self.texture.is_some(),
            (Kind::Billboard, Tint::Painted) => self.texture.is_some(),
            _ => false,
        }
    }

    /// Its mean colours from afar.
    pub(crate) fn look(&self) -> Look {
        let texture = self.drawn_texture();
        let look = self.plant().look(self.stand(), texture.as_ref());
        match (self.has_own_color(), look.gradient) {
            (true, None) => Look { gradient: Some([look.texel_mean; 3]), texel_mean: Vec3::ONE, ..look },
            (false, Some(_)) => Look::tinted(texture.as_ref()),
            _ => look,
        }
    }

    /// 0 if it is rigid, and else 1.
    pub(crate) fn yields(&self) -> f32 {
        f32::from(!self.rigid)
    }

    pub(crate) fn limits(&self) -> Limits {
        Limits { slope: self.slope, altitude: self.altitude }
    }

    /// The farthest from its root that its axis gets.
    pub(crate) fn reach(&self) -> f32 {
        self.height[1] * self.plant().size()[1] + self.plant().lift()
    }

    /// Square metres of blade over one square metre of ground.
    pub(crate) fn leaf_area(&self) -> f32 {
        let opacity = match (self.kind, &self.texture) {
            (Kind::Mesh | Kind::Billboard, Some(texture)) => texture.opacity(),
            // About that of the built-in pictures.
            (Kind::Billboard, None) => 0.5,
            _ => 1.0,
        };
        self.plant().leaf_area(self.stand()) * opacity
    }
}
