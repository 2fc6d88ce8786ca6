//! Reads back the blades that a view draws, through `glsl/tests/probe.comp`.

use std::collections::HashMap;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3, Vec3};

use crate::rig::Rig;
use crate::rig::shader;
use sward::demo::engine::attachments::{State, color_target};
use sward::demo::gpu::descriptors::SetLayout;
use sward::demo::gpu::pipeline;
use sward::demo::gpu::{Access, Barrier, Binding, Buffer, Descriptor, Sets};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Probed {
    root: Vec3,
    width: f32,
    tip: Vec3,
    curve_length: f32,
    color: Vec3,
    species: u32,
    side: Vec3,
    list: u32,
    wind: Vec3,
    outline_error: f32,
    corners: [[f32; 4]; 11],
}

#[derive(Clone, Debug)]
pub struct Blade {
    /// In world space, as the corners are.
    pub root: DVec3,
    /// From the root.
    pub tip: DVec3,
    pub side: DVec3,
    pub width: f64,
    pub length: f64,
    pub color: Vec3,
    pub species: usize,
    /// As the statistics count it.
    pub lod: usize,
    pub triangles: u64,
    /// In pixels, for a blade of five segments or more.
    pub outline_error: f32,
    pub glow: f32,
    pub list: usize,
    /// What `sward_wind_at` gives at its root.
    pub wind: Vec3,
    /// Those that its list draws, of the eleven that five segments have.
    pub corners: Vec<DVec3>,
}

impl Blade {
    /// Of the strip that is drawn, whatever its LOD.
    pub fn area(&self) -> f64 {
        self.corners
            .windows(3)
            .map(|three| 0.5 * (three[1] - three[0]).cross(three[2] - three[0]).length())
            .sum()
    }
}

impl Rig {
    /// The blades of the first batch of the first field in the camera's view.
    pub fn blades(&mut self) -> Vec<Blade> {
        self.blades_of(0, 0, 0)
    }

    pub fn blades_of(&mut self, view: usize, field: usize, batch: u32) -> Vec<Blade> {
        self.picture(if view == 0 {
            sward::demo::engine::Show::Coverage
        } else {
            sward::demo::engine::Show::Lit
        });
        let stats = self.grass.renderer.stats(self.grass.views[view]).unwrap();
        let (gpu, time) = (self.context.gpu.clone(), self.time);
        let compute = vk::ShaderStageFlags::COMPUTE;
        let size = 16 + stats.drawn * size_of::<Probed>() as u64;
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER;
        let mut results = Buffer::new(&gpu, "probe", size, usage, sward::MemoryUse::Readback).unwrap();
        results.memory.write(&[0; 16]).unwrap();
        let set_layout = SetLayout::new(
            &gpu,
            "probe",
            [Binding { kind: vk::DescriptorType::STORAGE_BUFFER, stages: compute }],
        )
        .unwrap();
        let sets = Sets::filled(&gpu, "probe", &set_layout, &[Descriptor::buffer(&results)]).unwrap();
        let [view_set, field_set] = self.grass.renderer.set_layouts();
        let constants = vk::PushConstantRange { stage_flags: compute, offset: 0, size: 4 };
        let layout =
            pipeline::layout(&gpu, "probe", &[*set_layout.handle, view_set, field_set], &[constants])
                .unwrap();
        let probe = pipeline::compute(&gpu, shader!("tests/probe.comp"), *layout, &[]).unwrap();
        let output = color_target(&gpu, "probe", sward::demo::offscreen::FORMAT, self.targets.size).unwrap();

        let engine = &mut self.offscreen.engine;
        let frame = self.offscreen.frames.run(|commands| unsafe {
            commands.dependency(&[], &[State::COLOR.discarded().to(State::COLOR, &output)]);
            engine.record(commands, time, *output.view, output.desc.size)?;
            let (point, grass) = (vk::PipelineBindPoint::COMPUTE, &engine.grass);
            commands.barrier([Barrier(Access::COMPUTE_WRITE, Access::COMPUTE_READ)]);
            commands.bind_compute(*probe);
            commands.device().cmd_bind_descriptor_sets(
                commands.buffer,
                point,
                *layout,
                0,
                &sets.handles,
                &[],
            );
            grass.renderer.bind_sets(
                commands.buffer,
                point,
                *layout,
                1,
                grass.views[view],
                grass.fields[field],
            )?;
            commands.push(*layout, compute, &batch);
            commands.dispatch(stats.generated.div_ceil(64) as u32, 1);
            commands.barrier([Barrier(Access::COMPUTE_WRITE, Access::HOST_READ)]);
            Ok(())
        });
        frame.unwrap();

        let bytes = results.memory.read().unwrap();
        let count = bytemuck::pod_read_unaligned::<u32>(&bytes[..4]) as usize;
        assert!(count as u64 <= stats.drawn, "the buckets hold {count} blades: {stats:?}");
        let eye = self.scene.camera.eye();
        let blade = |probed: Probed| {
            let corners: &[usize] = match probed.list {
                0..6 => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
                6 => &[0, 4, 5, 8, 9, 10],
                7 => &[0, 4, 5, 10],
                _ => &[4, 5, 10],
            };
            Blade {
                root: eye + probed.root.as_dvec3(),
                tip: probed.tip.as_dvec3(),
                side: probed.side.as_dvec3(),
                width: probed.width.into(),
                length: probed.curve_length.into(),
                color: probed.color,
                species: probed.species as usize,
                lod: (probed.list as usize / 2).max(2) - 2,
                triangles: [89, 29, 29, 9, 29, 9, 4, 2, 1][probed.list as usize],
                outline_error: probed.outline_error,
                list: probed.list as usize,
                wind: probed.wind,
                glow: probed.corners[0][3],
                corners: corners
                    .iter()
                    .map(|&corner| eye + Vec3::from_slice(&probed.corners[corner]).as_dvec3())
                    .collect(),
            }
        };
        let probed = bytes[16..].chunks_exact(size_of::<Probed>()).take(count);
        let mut blades = Vec::from_iter(probed.map(bytemuck::pod_read_unaligned).map(blade));
        // A GPU appends them in another order each time.
        blades.sort_by(|a, b| a.root.x.total_cmp(&b.root.x).then(a.root.z.total_cmp(&b.root.z)));
        blades
    }
}

/// Finds a blade by where its root is.
pub struct ByRoot<'a>(HashMap<IVec3, Vec<&'a Blade>>);

impl<'a> ByRoot<'a> {
    const CELL: f64 = 0.05;
    /// Two steps of the grid on which roots are stored.
    const TOLERANCE: f64 = 0.0006;

    pub fn new(blades: &'a [Blade]) -> Self {
        let mut cells: HashMap<_, Vec<_>> = HashMap::new();
        blades.iter().for_each(|blade| {
            cells.entry((blade.root / Self::CELL).floor().as_ivec3()).or_default().push(blade)
        });
        Self(cells)
    }

    pub fn near(&self, root: DVec3) -> Vec<&'a Blade> {
        let [first, last] =
            [-1.0, 1.0].map(|sign| ((root + sign * Self::TOLERANCE) / Self::CELL).floor().as_ivec3());
        let cells = (first.x..=last.x).flat_map(|x| {
            (first.y..=last.y).flat_map(move |y| (first.z..=last.z).map(move |z| IVec3::new(x, y, z)))
        });
        let blades = cells.filter_map(|cell| self.0.get(&cell)).flatten().copied();
        blades.filter(|blade| blade.root.abs_diff_eq(root, Self::TOLERANCE)).collect()
    }

    pub fn has(&self, root: DVec3) -> bool {
        !self.near(root).is_empty()
    }
}

/// Each blade with itself in another frame, where it is in both and no other root is as close.
pub fn pairs<'a>(before: &'a [Blade], after: &'a [Blade]) -> Vec<(&'a Blade, &'a Blade)> {
    let (in_before, in_after) = (ByRoot::new(before), ByRoot::new(after));
    let twin = |blade: &'a Blade| match (in_before.near(blade.root).len(), &in_after.near(blade.root)[..]) {
        (1, [twin]) => Some((blade, *twin)),
        _ => None,
    };
    before.iter().filter_map(twin).collect()
}
