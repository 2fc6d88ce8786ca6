//! Clearings along lines and in great numbers, and the motion of what clearings and regrowth change.

use glam::{DVec3, Vec3Swizzles};
use sward::demo::engine::Show;
use sward::{Clearing, Cut, Output};

use crate::bare_host::{Config, Host, blades_alone, small_field};
use crate::rig::*;

/// 100 km, to and fro in fifty lanes of 2 km, 40 m apart, with a point every 2 m.
fn road() -> Vec<[f64; 3]> {
    let point = |index: i32| {
        let (lane, step) = (index / 1000, index % 1000);
        let x = 2.0 * f64::from(if lane % 2 == 0 { step } else { 999 - step }) - 1000.0;
        [x, 0.0, 40.0 * f64::from(lane - 25) + 5.0 * (x / 30.0).sin()]
    };
    (0..50_000).map(point).collect()
}

#[test]
fn a_hundred_kilometres_of_road_show_whole_as_one_line_and_as_fifty_thousand_capsules() {
    let toml = "terrain.size = [2400, 2400]\nwind.strength = 3\nlighting.fog_density = 0\nspecies = { density = 150, height = [0.5, 0.8] }";
    let (points, mut rig) = (road(), Rig::new(scene(toml), [512, 512]));
    let capsules = Vec::from_iter(points.windows(2).map(|ends| Clearing::capsule(ends[0], ends[1], 8.0)));
    for clearings in [vec![Clearing::road(&points, 8.0)], capsules] {
        rig.look([0.0, 2000.0, 0.1], [0.0; 3]);
        rig.paint(|scene| scene.grass.clearings.clear());
        let grassy = rig.hdr(Show::Lit);
        rig.paint(|scene| scene.grass.clearings = clearings);
        let (cleared, projection) = (rig.hdr(Show::Lit), rig.projection());
        for at in points.iter().step_by(13).map(|&at| DVec3::from(at)).filter(|at| at.x.abs() < 980.0) {
            for (aside, is_bare) in [(0.0, true), (20.0, false)] {
                let point = at + DVec3::Z * aside;
                let pixel =
                    projection.on_screen(point).map(|at| at.y as usize * 512 + at.x as usize).unwrap();
                let [before, after] = [&grassy, &cleared].map(|picture| picture[pixel].x / picture[pixel].y);
                assert_eq!(after > 1.1 * before, is_bare, "{point}");
                assert_eq!(rig.grass.renderer.cover_at(point.into()).is_none(), is_bare, "{point}");
            }
        }

        let end = DVec3::from(points[49_500]);
        rig.look((end + DVec3::new(0.0, 12.0, 12.0)).into(), end.into());
        let blades = Vec::from_iter(rig.blades().into_iter().filter(|blade| blade.root.distance(end) < 18.0));
        let from_road = |point: DVec3| {
            let each = points[49_480..49_520].windows(2).map(|ends| [0, 1].map(|end| DVec3::from(ends[end])));
            each.map(|[a, b]| {
                point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
            })
            .fold(f64::MAX, f64::min)
        };
        let nearest = blades
            .iter()
            .flat_map(|blade| &blade.corners)
            .map(|&corner| from_road(corner))
            .fold(f64::MAX, f64::min);
        assert!((7.93..8.2).contains(&nearest), "{nearest}");
    }
}

#[test]
fn queries_follow_a_clearing_that_moves_among_many_that_do_not() {
    let mut host = Host::new(Config::default(), &small_field());
    let mut list = Vec::from_iter((0..200).map(|index| Clearing::sphere([f64::from(index), 0.0, 9.0], 0.3)));
    let mut road = Clearing::road(&[[0.0; 3], [1.0, 0.0, 0.0], [1.0, 0.0, 1.0]], 0.3);
    for step in 0..8 {
        road.position[0] = f64::from(step);
        list.truncate(200 - step as usize);
        list.push(road.clone());
        host.grass.set_clearings(&list).unwrap();
        let is_bare = |x, z| host.grass.cover_at([f64::from(step) + x, 0.0, z]).is_none();
        assert_eq!([is_bare(1.0, 0.8), is_bare(0.0, 0.8), is_bare(0.0, 9.0)], [true, false, true]);
    }
    road.size[0] = 1.0;
    assert!(host.grass.set_clearings(&[road]).unwrap_err().to_string().starts_with("clearings[0].size"));
}

#[test]
fn grass_that_grows_back_or_gives_way_to_a_moving_clearing_has_motion_vectors_that_way() {
    let mut host = Host::new(
        Config { color: ash::vk::Format::R16G16B16A16_SFLOAT, ..Config::default() },
        &blades_alone(small_field()),
    );
    let (mut wind, motion) = (sward::Wind::default(), host.pipeline(Output::Motion));
    wind.strength = 0.0;
    host.grass.set_wind(&wind).unwrap();
    let (camera, view) = (host.usual_camera(), host.view);
    let next_frame = |host: &mut Host| {
        host.time += 0.25;
        host.submit(&[sward::Cull::camera(view, &camera)], |commands, grass| unsafe {
            grass.draw(commands.buffer, view, motion).unwrap()
        });
        let moving = Vec::from_iter(
            host.finish().iter().map(|pixel| pixel.truncate().xy()).filter(|motion| motion.length() > 1e-4),
        );
        (moving.len(), moving.iter().map(|motion| motion.y).sum::<f32>())
    };
    next_frame(&mut host);
    assert_eq!(next_frame(&mut host).0, 0);

    let mut cut = Cut::sphere([0.0; 3], 9.0);
    cut.regrow = 4.0;
    host.grass.cut(&cut).unwrap();
    next_frame(&mut host);
    let growing = next_frame(&mut host);
    host.grass.clear_play();

    // A roof that comes down, stays, and goes up.
    let [_, lowered, still, raised] = [0.5, 0.4, 0.4, 0.5].map(|height| {
        host.grass.set_clearings(&[Clearing::cuboid([0.0, height + 0.1, 0.0], [30.0, 0.2, 30.0])]).unwrap();
        next_frame(&mut host)
    });
    assert!(
        still.0 == 0 && [growing, lowered, raised].iter().all(|each| each.0 > 300),
        "{growing:?} {lowered:?} {still:?}"
    );
    assert!(growing.1 * raised.1 > 0.0 && lowered.1 * raised.1 < 0.0, "{growing:?} {lowered:?} {raised:?}");
}
