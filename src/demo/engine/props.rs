//! The meshes of rocks, fences, trees, hearths and scythes.

use bytemuck::{Pod, Zeroable};
use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{Mat3, Vec2, Vec3};

use crate::demo::scene::{Prop, PropKind};

/// The inputs of `mesh.vert`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// Where the material's pattern is looked up: wood stretches it along the grain. A leaf has its shade
    /// and its openness to the sky here.
    pub pattern: Vec3,
    pub material: u32,
}

/// As in `mesh.frag`.
const ROCK: u32 = 0;
const WOOD: u32 = 1;
const LEAF: u32 = 2;
const BALL: u32 = 3;
const GROUND: u32 = 4;
const STEEL: u32 = 5;

#[derive(Default)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

/// A point on the ground, and the way up from it.
pub type Footing = (Vec3, Vec3);

impl Mesh {
    /// `footing` finds the ground for a prop's point.
    pub fn of_props(props: &[Prop], footing: impl Fn(Vec2) -> Footing) -> Self {
        let mut mesh = Self::default();
        let mut random = fastrand::Rng::with_seed(7);
        for prop in props {
            let points = prop.points.iter().copied().map(Vec2::from);
            match prop.kind {
                PropKind::Rock => {
                    points.for_each(|point| mesh.add_rock(footing(point), prop.size, &mut random))
                }
                PropKind::Tree => {
                    points.for_each(|point| mesh.add_tree(footing(point), prop.size, 9000, &mut random))
                }
                PropKind::Grove => {
                    points.for_each(|point| mesh.add_grove(point, prop.size, &footing, &mut random))
                }
                PropKind::Fire => {
                    points.for_each(|point| mesh.add_hearth(footing(point), prop.size, &mut random))
                }
                PropKind::Fireflies => {}
                PropKind::Fence => {
                    mesh.add_fence(&points.collect::<Vec<_>>(), prop.size, &footing, &mut random)
                }
            }
        }
        mesh
    }

    /// What grass grows on. Its pattern is its texture coordinates and its mask.
    pub fn of_surface(surface: &sward::MeshSurface) -> Self {
        let mesh = &surface.mesh;
        let vertex = |(index, (&position, normal)): (usize, (&[f32; 3], [f32; 3]))| {
            let mask = surface
                .vertex_mask
                .map_or(1.0, |channel| mesh.colors()[index][channel as usize].clamp(0.0, 1.0));
            let pattern = Vec2::from(mesh.uvs().get(index).copied().unwrap_or_default()).extend(mask);
            Vertex { position: position.into(), normal: normal.into(), pattern, material: GROUND }
        };
        Self {
            vertices: mesh.positions().iter().zip(mesh.normals()).enumerate().map(vertex).collect(),
            indices: mesh.triangles().concat(),
        }
    }

    pub fn unit_ball() -> Self {
        let mut mesh = Self::default();
        mesh.add_sheet(25, |at| {
            let (around, down) = (
                Vec2::from_angle(std::f32::consts::TAU * at.x),
                Vec2::from_angle(std::f32::consts::PI * at.y),
            );
            let position = Vec3::new(around.x * down.y, down.x, around.y * down.y);
            Vertex { position, normal: position, pattern: position, material: BALL }
        });
        mesh
    }

    /// One whose blade runs from its heel to its point.
    pub fn scythe([heel, point]: [Vec3; 2]) -> Self {
        let (mut mesh, random) = (Self::default(), &mut fastrand::Rng::with_seed(2));
        let (elbow, top) = (Vec3::new(-0.2, 0.36, 0.55), Vec3::new(-0.18, 0.78, 0.1));
        mesh.add_beam(heel, elbow, 0.014, random);
        mesh.add_beam(elbow.lerp(heel, 0.03), top, 0.014, random);
        for grip in [0.1, 0.8].map(|share| elbow.lerp(top, share)) {
            mesh.add_beam(grip, grip + Vec3::new(0.1, 0.04, 0.0), 0.011, random);
        }
        let back = (point - heel).cross(Vec3::Y).normalize();
        mesh.add_sheet(12, |at| {
            let across = 0.3 * at.x * (1.0 - at.x) - 0.085 * at.y * (1.0 - at.x * at.x);
            let position = heel.lerp(point, at.x) + back * across + Vec3::Y * (0.02 * (1.0 - at.y));
            Vertex {
                position,
                normal: (Vec3::Y - back * (0.5 * at.y)).normalize(),
                pattern: at.extend(0.0),
                material: STEEL,
            }
        });
        mesh
    }

    /// A grid of `side` by `side` vertices.
    fn add_sheet(&mut self, side: u32, vertex: impl Fn(Vec2) -> Vertex) {
        let first = self.vertices.len() as u32;
        let at = |index: u32| Vec2::new((index % side) as f32, (index / side) as f32) / (side - 1) as f32;
        self.vertices.extend((0..side * side).map(|index| vertex(at(index))));
        for corner in
            (0..side - 1).flat_map(|row| (0..side - 1).map(move |column| first + row * side + column))
        {
            self.indices.extend([
                corner,
                corner + 1,
                corner + side + 1,
                corner,
                corner + side + 1,
                corner + side,
            ]);
        }
    }

    /// A ball with slabs split off it, then weathered.
    fn add_rock(&mut self, (ground, up): Footing, radius: f32, random: &mut fastrand::Rng) {
        let mut signed = || Vec3::from_array([(); 3].map(|()| 2.0 * random.f32() - 1.0));
        let cuts: Vec<(Vec3, f32)> =
            (0..22).map(|_| (signed().normalize_or(Vec3::Y), 0.76 + 0.16 * signed().x)).collect();
        let stretch = (Vec3::new(1.15, 0.95, 1.0) + 0.22 * signed()) * radius;
        let (east, south) = up.any_orthonormal_pair();
        let axes = Mat3::from_cols(south, up, east) * Mat3::from_rotation_y(3.0 * signed().x);
        let mut weathering = FastNoiseLite::with_seed(random.i32(..));
        weathering.set_fractal_type(Some(FractalType::FBm));
        weathering.set_frequency(Some(1.3));

        let surface = |direction: Vec3| {
            // A soft minimum of the distances to the cuts, which rounds the edges between them.
            let sum: f32 =
                cuts.iter().map(|(normal, offset)| (direction.dot(*normal).max(0.0) / offset).powi(28)).sum();
            let reach = (sum + 0.3).powf(-1.0 / 28.0)
                + 0.03 * weathering.get_noise_3d(direction.x, direction.y, direction.z);
            ground + up * (0.3 * radius) + axes * (direction * reach * stretch)
        };
        for face in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z] {
            let (across, down) = face.any_orthonormal_pair();
            self.add_sheet(17, |at| {
                let direction = (face + across * (2.0 * at.x - 1.0) + down * (2.0 * at.y - 1.0)).normalize();
                let (first, second) = direction.any_orthonormal_pair();
                let slope = |along: Vec3| {
                    surface((direction + 0.03 * along).normalize())
                        - surface((direction - 0.03 * along).normalize())
                };
                let (position, normal) =
                    (surface(direction), slope(first).cross(slope(second)).normalize_or(up));
                let normal = normal * normal.dot(axes * direction).signum();
                Vertex { position, normal, pattern: position, material: ROCK }
            });
        }
    }

    /// A ring of stones, and logs that lean together inside it.
    fn add_hearth(&mut self, (ground, up): Footing, flame_height: f32, random: &mut fastrand::Rng) {
        const STONES: u8 = 13;
        let (east, south) = up.any_orthonormal_pair();
        for stone in 0..STONES {
            let around = Vec2::from_angle(
                std::f32::consts::TAU * (f32::from(stone) + 0.3 * random.f32()) / f32::from(STONES),
            );
            let out = (east * around.x + south * around.y) * flame_height;
            self.add_rock((ground + 0.55 * out, up), flame_height * (0.1 + 0.05 * random.f32()), random);
            if stone % 2 == 1 {
                let top = ground + up * flame_height * (0.25 + 0.12 * random.f32());
                self.add_beam(ground + 0.36 * out, top + 0.02 * out, 0.04 * flame_height, random);
            }
        }
    }

    fn add_fence(
        &mut self,
        points: &[Vec2],
        height: f32,
        footing: impl Fn(Vec2) -> Footing,
        random: &mut fastrand::Rng,
    ) {
        const MAX_POSTS_PER_RUN: f32 = 2000.0;
        let runs = points.windows(2).flat_map(|ends| {
            let length = footing(ends[0]).0.distance(footing(ends[1]).0);
            let posts = (length / (1.9 * height)).round().clamp(1.0, MAX_POSTS_PER_RUN);
            (0..posts as u32).map(move |post| ends[0].lerp(ends[1], post as f32 / posts))
        });
        let mut last_joints: Option<[Vec3; 2]> = None;
        for point in runs.chain(points.last().copied()) {
            let (ground, up) = footing(point);
            let lean = Vec3::from_array([(); 3].map(|()| random.f32() - 0.5)) * 0.12;
            let post = (up + lean) * height;
            self.add_beam(ground - 0.2 * post, ground + post, 0.055 * height, random);
            let joints = [0.5, 0.82].map(|share| ground + post * (share + 0.04 * (random.f32() - 0.5)));
            for (from, to) in last_joints.into_iter().flatten().zip(joints) {
                self.add_beam(from.lerp(to, -0.03), from.lerp(to, 1.03), 0.034 * height, random);
            }
            last_joints = Some(joints);
        }
    }

    /// A stand of trees with few, large leaves, to be seen from afar.
    fn add_grove(
        &mut self,
        center: Vec2,
        height: f32,
        footing: impl Fn(Vec2) -> Footing,
        random: &mut fastrand::Rng,
    ) {
        for _ in 0..random.u32(5..10) {
            let offset = Vec2::from_angle(random.f32() * std::f32::consts::TAU) * random.f32().sqrt();
            let own_height = height * (1.1 - 0.45 * offset.length()) * (0.8 + 0.3 * random.f32());
            self.add_tree(footing(center + offset * height * 1.7), own_height, 900, random);
        }
    }

    /// Boughs that each end in a ball of leaves. Leaves are lit by the normals of their ball and of the crown.
    fn add_tree(&mut self, (ground, up): Footing, height: f32, leaves: u32, random: &mut fastrand::Rng) {
        let boughs = leaves.isqrt() / 2;
        let direction = |random: &mut fastrand::Rng| {
            Vec3::from_array([(); 3].map(|()| random.f32() - 0.5)).normalize_or(up)
        };
        let (fork, crown) = (ground + up * 0.25 * height, ground + up * 0.52 * height);
        self.add_beam(ground - up * 0.05 * height, fork.lerp(crown, 0.2), 0.024 * height, random);
        let (shade, leaf_size) = (random.f32(), 1.7 * height / (leaves as f32).sqrt());
        for bough in 0..boughs {
            let out = direction(random);
            let ball = crown + (out - up * (0.15 * out.dot(up))) * height * (0.2 + 0.2 * random.f32());
            if bough < if leaves > 1000 { boughs / 3 } else { 1 } {
                self.add_beam(fork, ball, 0.007 * height, random);
            }
            let radius = height * (0.32 + 0.25 * random.f32()) / (boughs as f32).cbrt();
            for _ in 0..leaves / boughs {
                let around = direction(random);
                let center = ball + (around - up * (0.35 * around.dot(up))) * radius * random.f32().powf(0.3);
                let normal =
                    (around + (center - crown) / (0.4 * height) + 0.5 * direction(random)).normalize_or(up);
                let openness = (center.distance(crown) / (0.5 * height) + 0.25 * normal.dot(up)).min(1.0);
                let pattern = Vec3::new(0.6 * shade + 0.4 * random.f32(), openness, 0.0);
                for _ in 0..3 {
                    self.indices.push(self.vertices.len() as u32);
                    self.vertices.push(Vertex {
                        position: center + direction(random) * leaf_size,
                        normal,
                        pattern,
                        material: LEAF,
                    });
                }
            }
        }
    }

    /// A rough-hewn pole.
    fn add_beam(&mut self, from: Vec3, to: Vec3, radius: f32, random: &mut fastrand::Rng) {
        let along = (to - from).normalize_or(Vec3::Y);
        let (first, second) = along.any_orthonormal_pair();
        let (shift, sag) =
            (100.0 * random.f32(), (first * (random.f32() - 0.5) + second * (random.f32() - 0.5)) * radius);
        self.add_sheet(8, |at| {
            // The first and last rings have no radius, and close the ends.
            let is_end = at.y == 0.0 || at.y == 1.0;
            let t = ((7.0 * at.y - 1.0) / 5.0).clamp(0.0, 1.0);
            let angle = std::f32::consts::TAU * at.x;
            let out = first * angle.cos() + second * angle.sin();
            let bulge = 1.0 + 0.12 * (2.0 * angle + shift).sin() + 0.07 * (9.0 * t + shift).sin();
            let offset = if is_end { Vec3::ZERO } else { out * radius * bulge };
            let grain =
                Vec3::new(offset.dot(first) * 28.0, offset.dot(second) * 28.0, t * from.distance(to) * 1.3);
            Vertex {
                position: from.lerp(to, t) + offset + sag * (4.0 * t * (1.0 - t)),
                normal: if is_end { along * (2.0 * at.y - 1.0) } else { out },
                pattern: grain + shift,
                material: WOOD,
            }
        });
    }
}
