//! Pipelines that are specialized to what they are used for, and made when first needed.

use ash::vk;

use crate::gpu::Owned;
use crate::{Kind, Result, constants};

/// What decides a batch's shaders.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variant {
    pub surface: u32,
    pub kind: Kind,
    /// The batch's species, if it has just one.
    pub species: Option<u32>,
    pub has_maps: bool,
    pub is_textured: bool,
    pub interacts: bool,
    pub has_motion: bool,
    pub receives_shadows: bool,
    pub has_second_eye: bool,
}

impl Variant {
    pub fn constants(self) -> [[u32; 2]; 9] {
        [
            [constants::ID_SURFACE, self.surface],
            [constants::ID_KIND, self.kind.traits().code],
            [constants::ID_ONLY_SPECIES, self.species.unwrap_or(constants::MAX_SPECIES)],
            [constants::ID_HAS_MAPS, self.has_maps.into()],
            [constants::ID_IS_TEXTURED, self.is_textured.into()],
            [constants::ID_INTERACTS, self.interacts.into()],
            [constants::ID_HAS_MOTION, self.has_motion.into()],
            [constants::ID_RECEIVES_SHADOWS, self.receives_shadows.into()],
            [constants::ID_EYES, 1 + u32::from(self.has_second_eye)],
        ]
    }
}

#[derive(Default)]
pub struct Variants(Vec<(Variant, Owned<vk::Pipeline>)>);

impl Variants {
    pub fn get(&self, variant: Variant) -> Option<vk::Pipeline> {
        self.0.iter().find(|(known, _)| *known == variant).map(|(_, pipeline)| **pipeline)
    }

    pub fn ensure(
        &mut self,
        variant: Variant,
        make: impl FnOnce() -> Result<Owned<vk::Pipeline>>,
    ) -> Result<()> {
        if self.get(variant).is_none() {
            self.0.push((variant, make()?));
        }
        Ok(())
    }
}
