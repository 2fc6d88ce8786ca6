//! Sources of wind, from the host's list to a view's table, and all the wind as the CPU samples it.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};
use half::f16;

use super::Renderer;
use super::nearby::{self, Nearest, Slabs};
use super::snapshot::Frame;
use super::view_uniform::wind_uniform;
use crate::constants::{MAX_WIND_SOURCES, NEARBY_GROUP, SOURCE_SLABS_TEXEL, SOURCES_TEXEL, TABLE_TEXELS};
use crate::field::noise::{repeating, smoothstep};
use crate::passes::structs::View;
use crate::passes::variants::Effects;
use crate::settings::check_each;
use crate::{Result, WindSource};

impl Renderer {
    /// Sets the sources of wind, until the next call. A view has the 128 nearest to its eye of those that are blowing.
    ///
    /// The first call with any makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn set_wind_sources(&mut self, sources: &[WindSource]) -> Result<()> {
        check_each("wind_sources", sources, WindSource::check)?;
        self.start(Effects { play: !sources.is_empty(), ..Effects::default() })?;
        sources.clone_into(&mut self.wind_sources);
        Ok(())
    }

    /// The push of all the wind at a point, in the frame that was last begun: what `sward_wind_at` gives a shader.
    /// It is about 1 long in a gust at strength 1, and zero before the first frame or at a point that is not finite.
    pub fn wind_at(&self, position: [f64; 3]) -> [f32; 3] {
        let (point, weather, noise) = (DVec3::from(position), &self.frame.weather, &self.shared.noise_texels);
        // The frame has not heard of a later shift.
        let point = point + (self.origin - weather.origin);
        let Some(time) = weather.time.filter(|_| point.abs().cmplt(DVec3::splat(1e11)).all()) else {
            return [0.0; 3];
        };
        // As `sward_gust` has it, at the anchor.
        let wind = wind_uniform(&weather.wind, &weather.wind_state, weather.level(point).xz());
        let (fronts, eddies) =
            (noise.fronts(wind.gust_origin.into()), noise.blotches(wind.eddy_origin.into()));
        let front = smoothstep(-0.55, 0.75, fronts.dot(wind.front_weights.into()) + 0.3 * eddies.z);
        let painted = weather.wind.map.as_ref().map_or(Vec2::ZERO, |map| {
            let texel = |column, row| Vec4::from(map.0.at(column, row).map(f32::from));
            (repeating(map.size(), wind.map_origin.into(), texel).xy() - 128.0) / 127.0
        });
        let push = Vec2::from(wind.push);
        let level = push * (0.55 + 1.15 * (front - 0.45) * wind.gustiness)
            + push.perp() * (0.3 * wind.gustiness * eddies.w)
            + painted * wind.map_strength;

        let axes = weather.axes.matrix().as_mat3();
        let sources = self.frame.wind_sources.iter();
        let local: Vec3 = sources.map(|source| source.push_at(point, axes, time, wind.flutter_phase)).sum();
        (axes * Vec3::new(level.x, 0.0, level.y) + local).into()
    }
}

const _: () =
    assert!(MAX_WIND_SOURCES == NEARBY_GROUP && TABLE_TEXELS - SOURCES_TEXEL == 3 * MAX_WIND_SOURCES);

/// `sward_source_wind` describes it.
#[derive(Default)]
pub struct SourceTable {
    sources: Vec<[[u32; 4]; 3]>,
    slabs: Vec<Slabs>,
    nearest: Nearest,
}

impl SourceTable {
    /// Returns how many the view has.
    pub fn gather(&mut self, frame: &Frame, view: &View, anchor: DVec3) -> u32 {
        let (all, weather) = (&frame.wind_sources, &frame.weather);
        let (time, axes) = (weather.time.unwrap_or(0.0), weather.axes.matrix().as_mat3());
        let place = |source: &WindSource| (DVec3::from(source.position) - anchor).as_vec3();
        // Not by what the view sees, so that a caster is the blade on screen.
        let distance =
            |source| WindSource::timing(source, time).map(|_| place(source).length() - source.radius);
        let chosen = self.nearest.choose(all.iter().map(distance), MAX_WIND_SOURCES as usize);
        self.sources.clear();
        nearby::clear(&mut self.slabs, chosen.len());
        for (slot, source) in chosen.map(|index| &all[index]).enumerate() {
            let [age, duration] = source.timing(time).unwrap_or_default().map(f32::to_bits);
            let [x, y, z] = source.velocity.map(|speed| u32::from(f16::from_f32(speed).to_bits()));
            let [center, aim] =
                [place(source).extend(source.radius), source.axis(axes).extend(source.strength)]
                    .map(|texel| texel.to_array().map(f32::to_bits));
            self.sources.push([center, aim, [age, duration, x | y << 16, z | (source.flow as u32) << 16]]);
            let moved = Vec3::from(source.velocity).length() * weather.elapsed;
            nearby::mark(&mut self.slabs, slot, view, place(source), |axis| {
                source.reach_along(axes, axis) + moved
            });
        }
        self.sources.len() as u32
    }

    /// Each table, after its first texel.
    pub fn texels(&self) -> [(u32, &[u8]); 2] {
        [
            (SOURCE_SLABS_TEXEL, bytemuck::cast_slice(&self.slabs)),
            (SOURCES_TEXEL, bytemuck::cast_slice(&self.sources)),
        ]
    }
}
