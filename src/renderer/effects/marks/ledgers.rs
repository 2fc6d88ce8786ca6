//! Which marks are whose. Those of a field that is not there wait for it: it was removed, or is yet to be added after a restore.

use glam::{DVec3, Vec2, Vec3};

use crate::field::marks::clock::Clock;
use crate::field::marks::{Home, LOOSE, Marks};
use crate::field::noise::hash;
use crate::field::tree::moved_box;
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::fields::uniform::surface_code;
use crate::{Axes, FieldId, Surface};

pub struct Ledger {
    pub marks: Marks,
    /// What its keys on the GPU start from. No other has had the same.
    pub tag: u32,
    pub owner: Option<FieldId>,
    /// Where it was saved or left. None if it was made for its owner.
    home: Option<Home>,
}

/// A field's `Home`, and the metres within which another place is the same.
pub fn home_of(placed: &PlacedField, axes: Axes, origin: DVec3) -> (Home, f64) {
    let field = &placed.gpu.field;
    let own = placed.own_box().filter(|_| field.surface.terrain().is_none()).unwrap_or_default();
    let (extent, count) = match &field.surface {
        Surface::Terrain(terrain) => {
            let size = terrain.tiles.as_ref().map_or(terrain.size.into(), |tiling| Vec2::splat(-tiling.size));
            let sample =
                terrain.heightmap.as_ref().map_or(0.0, |map| map.at(map.size()[0] / 3, map.size()[1] / 2));
            (size.extend(sample), 0)
        }
        Surface::Mesh(surface) => ((own[1] - own[0]).as_vec3(), surface.mesh.triangles().len()),
        Surface::Points(points) => ((own[1] - own[0]).as_vec3(), points.len()),
    };
    let words = extent.to_array().map(f32::to_bits).into_iter().chain([count as u32]);
    let [least, greatest] = moved_box(placed.world_from_own(axes), own);
    let home = Home {
        kind: surface_code(&field.surface),
        shape: words.fold(hash(field.seed), |all, word| hash(all ^ word)),
        place: least.midpoint(greatest) + origin,
        is_expected: true,
    };
    (home, 0.05 + 0.02 * least.distance(greatest))
}

#[derive(Default)]
pub struct Ledgers {
    pub all: Vec<Ledger>,
    pub clock: Clock,
    /// The fields that may yet be given other marks, since no frame and no cut has seen them.
    pub newcomers: Vec<FieldId>,
    /// The origin of the host that saved. A new renderer may have its fields where they were from that, or in the world as it began.
    saved_origin: DVec3,
    is_from_saved_origin: bool,
    made: u32,
}

impl Ledgers {
    pub fn find(&self, id: FieldId) -> Option<&Ledger> {
        self.all.iter().find(|ledger| ledger.owner == Some(id))
    }

    pub fn of(&self, id: FieldId) -> Option<&Marks> {
        self.find(id).map(|ledger| &ledger.marks)
    }

    /// The scale at which a field's next mark is made.
    pub fn scale_of(&self, id: FieldId, placed: &PlacedField) -> Vec3 {
        self.of(id).filter(|marks| !marks.is_empty()).map_or_else(|| placed.scale(), |marks| marks.scale)
    }

    fn push(&mut self, marks: Marks, owner: Option<FieldId>, home: Option<Home>) {
        self.made += 1;
        self.all.push(Ledger { marks, tag: hash(self.made), owner, home });
    }

    /// A field's marks, to add to at this `scale`.
    pub fn open(&mut self, id: FieldId, scale: Vec3) -> &mut Marks {
        let index = self.all.iter().position(|ledger| ledger.owner == Some(id)).unwrap_or_else(|| {
            self.push(Marks::default(), Some(id), None);
            self.all.len() - 1
        });
        self.all[index].marks.scale = scale;
        &mut self.all[index].marks
    }

    /// Replaces them all. Every field is then a newcomer.
    pub fn replace(
        &mut self,
        (marks, origin): (Vec<(Home, Marks)>, DVec3),
        fields: impl Iterator<Item = FieldId>,
    ) {
        *self = Self { clock: self.clock, made: self.made, saved_origin: origin, ..Self::default() };
        self.clock.accept_restart();
        self.newcomers.extend(fields);
        marks.into_iter().for_each(|(home, marks)| self.push(marks, None, Some(home)));
    }

    /// A field is gone from `home`.
    pub fn disown(&mut self, id: FieldId, (home, _): (Home, f64)) {
        let was_seen = self.newcomers.extract_if(.., |newcomer| *newcomer == id).count() == 0;
        self.all.retain(|ledger| ledger.owner != Some(id) || was_seen || ledger.home.is_some());
        for ledger in self.all.iter_mut().filter(|ledger| ledger.owner == Some(id)) {
            ledger.owner = None;
            ledger.home = if was_seen { Some(Home { is_expected: false, ..home }) } else { ledger.home };
        }
    }

    /// The cuts of format 1, and where in the world as it began they are counted from.
    pub fn loose(&self) -> Option<(&Marks, DVec3)> {
        let home = |ledger: &Ledger| ledger.home.filter(|home| home.kind == LOOSE);
        self.all.iter().find_map(|ledger| Some((&ledger.marks, home(ledger)?.place - self.offset())))
    }

    fn offset(&self) -> DVec3 {
        if self.is_from_saved_origin { self.saved_origin } else { DVec3::ZERO }
    }

    /// Gives each newcomer the marks of a field like it in the same place; or else of any of its kind there; or else of the first like it
    /// that is expected. `homes` are theirs.
    pub fn match_newcomers(&mut self, homes: &[(Home, f64)]) {
        let is_new = |ledger: &Ledger| ledger.owner.is_some_and(|owner| self.newcomers.contains(&owner));
        self.all.retain(|ledger| !is_new(ledger) || ledger.home.is_some());
        self.all.iter_mut().filter(|ledger| is_new(ledger)).for_each(|ledger| ledger.owner = None);

        let is_there = |known: Home, &(home, near): &(Home, f64), offset: DVec3| {
            known.kind == home.kind && known.place.distance(home.place + offset) <= near
        };
        let count_from = |offset| {
            let waiting =
                self.all.iter().filter(|ledger| ledger.owner.is_none()).filter_map(|ledger| ledger.home);
            waiting
                .filter(|&known| {
                    homes.iter().any(|home| known.shape == home.0.shape && is_there(known, home, offset))
                })
                .count()
        };
        self.is_from_saved_origin = count_from(self.saved_origin) > count_from(DVec3::ZERO);
        let offset = self.offset();
        for rule in 0..3 {
            for (&id, home) in self.newcomers.iter().zip(homes) {
                let fits = |known: Home| {
                    let (is_like, is_there) = (
                        (known.kind, known.shape) == (home.0.kind, home.0.shape),
                        is_there(known, home, offset),
                    );
                    [is_like && is_there, is_there, is_like && known.is_expected][rule]
                };
                let has_any = self.find(id).is_some();
                let mut waiting = self.all.iter_mut().filter(|ledger| !has_any && ledger.owner.is_none());
                waiting
                    .find(|ledger| ledger.home.is_some_and(fits))
                    .into_iter()
                    .for_each(|ledger| ledger.owner = Some(id));
            }
        }
    }

    /// The newcomers that `is_seen` keep the marks that they have.
    pub fn settle(&mut self, is_seen: impl Fn(FieldId) -> bool) {
        let seen = Vec::from_iter(self.newcomers.extract_if(.., |id| is_seen(*id)));
        if self
            .all
            .iter()
            .any(|ledger| ledger.home.is_some() && ledger.owner.is_some_and(|owner| seen.contains(&owner)))
        {
            let offset = self.offset();
            self.all
                .iter_mut()
                .filter_map(|ledger| ledger.home.as_mut())
                .for_each(|home| home.place -= offset);
            self.saved_origin = DVec3::ZERO;
        }
    }

    /// Forgets the fields that have gone and have left nothing.
    pub fn tidy(&mut self) {
        self.all.retain(|ledger| {
            ledger.owner.is_some()
                || !ledger.marks.is_empty()
                || ledger.home.is_some_and(|home| home.is_expected)
        });
    }

    /// Those that no field has, and the origin to save with them. `origin` is the host's.
    pub fn waiting(&self, origin: DVec3) -> (impl Iterator<Item = (Home, &Marks)>, DVec3) {
        let waiting = self.all.iter().filter(|ledger| ledger.owner.is_none() && !ledger.marks.is_empty());
        let each = waiting.filter_map(|ledger| {
            Some((Home { place: ledger.home?.place - self.offset(), ..ledger.home? }, &ledger.marks))
        });
        let is_matched = self.all.iter().any(|ledger| ledger.owner.is_some());
        (each, if is_matched || self.saved_origin == DVec3::ZERO { origin } else { self.saved_origin })
    }

    /// What the cuts take on the CPU.
    pub fn bytes(&self) -> u64 {
        self.all.iter().map(|ledger| ledger.marks.cuts.bytes).sum()
    }
}
