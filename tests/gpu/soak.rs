//! Seeded play, with teleports, restarts, shifts of the origin and saves, against a plain list of what was done.

use glam::DVec3;
use sward::{Interactor, MeshSurface};

use crate::interaction::{lawn, lean, play};
use crate::long_play::{cut_to, squares};
use crate::rig::*;

const WHOLE: f64 = 0.6;

/// A cut, or with no `height` a footprint, in its field's space.
#[derive(Clone, Copy)]
struct Deed {
    field: usize,
    at: DVec3,
    radius: f64,
    height: Option<f64>,
    regrow: f64,
    age: f64,
}

/// The greatest length at a point, unless it is at the edge of a cut or two cuts are nearly tied there.
fn length(deeds: &[Deed], field: usize, at: DVec3) -> Option<f64> {
    let left = |(height, regrow, made): (f64, f64, f64), age: f64| {
        height + (WHOLE - height) * if regrow > 0.0 { ((made - age) / regrow).min(1.0) } else { 0.0 }
    };
    let mut last = (WHOLE, 0.0, 0.0);
    for deed in deeds.iter().filter(|deed| deed.field == field && deed.at.distance(at) < deed.radius + 0.2) {
        let Some(height) = deed.height else { continue };
        if deed.at.distance(at) > deed.radius - 0.2 || (height - left(last, deed.age)).abs() < 0.002 {
            return None;
        }
        last = if height < left(last, deed.age) { (height, deed.regrow, deed.age) } else { last };
    }
    Some(left(last, 0.0))
}

fn place_of(rig: &Rig, field: usize) -> DVec3 {
    rig.scene.grass.fields[field].position.into()
}

/// Returns how many blades were cut, and how many trampled.
fn assert_agrees(rig: &mut Rig, deeds: &[Deed], field: usize, around: DVec3) -> [usize; 2] {
    let (place, mut counts) = (place_of(rig, field), [0; 2]);
    rig.look((place + around + DVec3::new(0.0, 4.0, 1.0)).into(), (place + around).into());
    for blade in rig.blades_of(0, field, 0).iter().filter(|blade| blade.root.distance(place + around) < 3.0) {
        let at = blade.root - place;
        if let (Some(expected), Some(cover)) =
            (length(deeds, field, at), rig.grass.renderer.cover_at(blade.root.into()))
        {
            assert!(
                (f64::from(cover.height) - expected).abs() < 0.005,
                "{} against {expected} at {at}",
                cover.height
            );
            assert!(
                (0.87..1.03).contains(&(blade.length / expected)),
                "{} against {expected} at {at}",
                blade.length
            );
            counts[0] += usize::from(expected < 0.5);
        }
        let is_trodden = |metres: f64, seconds: f64| {
            deeds.iter().any(|deed| {
                deed.field == field
                    && deed.height.is_none()
                    && deed.at.distance(at) < metres
                    && deed.age < seconds
            })
        };
        assert!(is_trodden(1.0, 8.0) || lean(blade) < 1.0, "a stray trail at {at}");
        if is_trodden(0.25, 0.3) && !is_trodden(0.14, 0.3) {
            counts[1] += usize::from(lean(blade) > 40.0);
            assert!(lean(blade) > 10.0, "no trail at {at}");
        }
    }
    counts
}

#[test]
fn play_agrees_with_a_plain_model() {
    let mut rig = lawn("terrain.size = [9000, 9000]\nquality.range = 10");
    rig.edit(|scene| {
        let mut deck = scene.grass.fields[0].clone();
        (deck.field.surface, deck.position[1]) =
            (MeshSurface::new(squares(&[[DVec3::ZERO, DVec3::X, DVec3::Z]])).into(), 20.0);
        scene.grass.fields.push(deck);
    });
    let haunts = [
        (0, DVec3::ZERO),
        (0, DVec3::new(4096.0, 0.0, 0.0)),
        (0, DVec3::new(-192.0, 0.0, 7.5)),
        (1, DVec3::ZERO),
    ];
    let (mut random, mut deeds, mut counts) = (fastrand::Rng::with_seed(7), Vec::<Deed>::new(), [0; 2]);
    let mut saved = (Vec::new(), Vec::new());
    let frame = |rig: &mut Rig, deeds: &mut Vec<Deed>, step: f64, bodies: &[Interactor]| {
        rig.time += step;
        deeds.iter_mut().for_each(|deed| deed.age += step.max(0.0));
        play(rig, 0.0, 1.0, |_| bodies.to_vec());
        rig.balls.others.clear();
    };
    frame(&mut rig, &mut deeds, 1000.0, &[]);
    for round in 0..600 {
        let (field, around) = haunts[random.usize(..haunts.len())];
        let at = around + DVec3::new(4.0 * random.f64() - 2.0, 0.0, 4.0 * random.f64() - 2.0);
        let mut deed = Deed { field, at, radius: 0.5 + random.f64(), height: None, regrow: 0.0, age: 0.0 };
        let in_world = place_of(&rig, field) + at;
        match random.u32(..40) {
            0..10 => {
                (deed.height, deed.regrow) =
                    (Some(f64::from(random.u32(2..12)) / 32.0), [0.0, 8.0, 64.0][random.usize(..3)]);
                let mut cut = cut_to(in_world, deed.radius as f32, deed.height.unwrap() as f32);
                cut.regrow = deed.regrow as f32;
                rig.grass.renderer.cut(&cut).unwrap();
                deeds.push(deed);
                frame(&mut rig, &mut deeds, 0.0, &[]);
            }
            10..20 => {
                frame(
                    &mut rig,
                    &mut deeds,
                    0.02,
                    &[Interactor::sphere((in_world + 0.3 * DVec3::Y).into(), 0.4)],
                );
                deeds.push(deed);
            }
            20..28 => frame(&mut rig, &mut deeds, [0.1, 0.1, 0.5, 12.0][random.usize(..4)], &[]),
            28..31 => {
                rig.paint(|scene| scene.grass.fields[1].position[0] += 3.0);
                frame(&mut rig, &mut deeds, 0.1, &[]);
            }
            31..33 => {
                let shift = DVec3::new(1234.5, -3.0, 777.25) * f64::from(random.i32(-3..4));
                rig.grass.renderer.shift_origin(shift.into()).unwrap();
                rig.paint(|scene| {
                    scene
                        .grass
                        .fields
                        .iter_mut()
                        .for_each(|field| field.position = (DVec3::from(field.position) - shift).into())
                });
            }
            33..35 => {
                deeds.retain(|deed| deed.height.is_some());
                _ = [-500.0, 0.1].map(|step| frame(&mut rig, &mut deeds, step, &[]));
            }
            35..37 => saved = (rig.grass.renderer.save_cuts(), deeds.clone()),
            37..39 => {
                rig.grass.renderer.restore_cuts(&saved.0).unwrap();
                frame(&mut rig, &mut deeds, 3.0, &[]);
                deeds = saved.1.clone();
            }
            _ if random.u32(..4) == 0 => {
                rig.grass.renderer.clear_play();
                deeds.clear();
            }
            _ => {}
        }
        if round % 5 == 0 {
            let found = assert_agrees(&mut rig, &deeds, field, around);
            counts = [0, 1].map(|index| counts[index] + found[index]);
        }
    }
    assert!(counts[0] > 5000 && counts[1] > 100, "{counts:?}");
}
