//! Widgets for the live settings. Sliders span the useful values, which are within the valid ones.

use std::ops::RangeInclusive;

use egui::{DragValue, Slider, SliderClamping, Ui};
use glam::{Vec2, Vec3};
use sward::{Lighting, Preset, Quality, Weather, Wind};

pub fn slider(ui: &mut Ui, name: &str, value: &mut f32, range: RangeInclusive<f32>) -> bool {
    let is_logarithmic = *range.start() > 0.0 && range.end() / range.start() > 50.0;
    ui.add(Slider::new(value, range).clamping(SliderClamping::Edits).logarithmic(is_logarithmic).text(name))
        .changed()
}

pub fn pair(ui: &mut Ui, name: &str, [least, greatest]: &mut [f32; 2], range: RangeInclusive<f32>) {
    let step = (range.end() - range.start()) / 400.0;
    ui.horizontal(|ui| {
        ui.add(
            DragValue::new(least)
                .speed(step)
                .range(*range.start()..=*greatest)
                .clamp_existing_to_range(false),
        );
        ui.add(
            DragValue::new(greatest)
                .speed(step)
                .range(*least..=range.end().max(*least))
                .clamp_existing_to_range(false),
        );
        ui.label(name);
    });
}

pub fn color(ui: &mut Ui, name: &str, value: &mut [f32; 3]) {
    ui.horizontal(|ui| {
        // The button rounds what it is given, so it gets a copy.
        let mut shown = *value;
        if ui.color_edit_button_rgb(&mut shown).changed() {
            *value = shown.map(|channel| channel.clamp(0.0, 1.0));
        }
        ui.label(name);
    });
}

/// A colour that can be brighter than 1.
pub fn light(ui: &mut Ui, name: &str, value: &mut [f32; 3]) {
    let mut brightness = Vec3::from(*value).max_element().max(1e-3);
    let before = value.map(|channel| channel / brightness);
    let mut hue = before;
    ui.horizontal(|ui| {
        color(ui, "", &mut hue);
        if ui
            .add(DragValue::new(&mut brightness).speed(0.01).range(0.0..=20.0).clamp_existing_to_range(false))
            .changed()
            || hue != before
        {
            *value = hue.map(|channel| channel * brightness);
        }
        ui.label(name);
    });
}

pub fn wind(ui: &mut Ui, wind: &mut Wind) {
    slider(ui, "direction", &mut wind.direction, 0.0..=360.0);
    slider(ui, "speed, m/s", &mut wind.speed, 0.0..=20.0);
    slider(ui, "strength", &mut wind.strength, 0.0..=5.0);
    slider(ui, "gustiness", &mut wind.gustiness, 0.0..=1.0);
    slider(ui, "gusts, m", &mut wind.gust_length, 2.0..=60.0);
    slider(ui, "flutter", &mut wind.flutter, 0.0..=4.0);
}

pub fn sun(ui: &mut Ui, lighting: &mut Lighting) {
    let to_sun = Vec3::from(lighting.to_sun).normalize_or(Vec3::Y);
    let (mut bearing, mut height) =
        (to_sun.z.atan2(to_sun.x).to_degrees().rem_euclid(360.0), to_sun.y.asin().to_degrees());
    if slider(ui, "bearing", &mut bearing, 0.0..=360.0) | slider(ui, "height", &mut height, 0.0..=89.0) {
        let [around, up] = [bearing, height].map(|degrees| Vec2::from_angle(degrees.to_radians()));
        lighting.to_sun = [around.x * up.x, up.y, around.y * up.x];
    }
    light(ui, "sun", &mut lighting.sun_color);
    light(ui, "sky", &mut lighting.sky_color);
    light(ui, "fog", &mut lighting.fog_color);
    slider(ui, "fog density", &mut lighting.fog_density, 0.0001..=0.05);
    slider(ui, "cloud shade", &mut lighting.cloud_shadows, 0.0..=1.0);
}

pub fn weather(ui: &mut Ui, weather: &mut Weather) {
    slider(ui, "wetness", &mut weather.wetness, 0.0..=1.0);
    slider(ui, "snow", &mut weather.snow, 0.0..=1.0);
    slider(ui, "autumn", &mut weather.autumn, 0.0..=1.0);
}

pub fn quality(ui: &mut Ui, quality: &mut Quality) {
    ui.horizontal(|ui| {
        for preset in [Preset::Low, Preset::Medium, Preset::High, Preset::Ultra] {
            ui.selectable_value(quality, preset.into(), format!("{preset:?}").to_lowercase());
        }
    });
    slider(ui, "range, m", &mut quality.range, 10.0..=400.0);
    slider(ui, "detail", &mut quality.detail, 0.1..=8.0);
    pair(ui, "LOD sizes, pixels", &mut quality.lod_pixels, 1.0..=400.0);
    slider(ui, "shadows, m", &mut quality.shadow_range, 0.0..=100.0);
    slider(ui, "eye clearance, m", &mut quality.eye_clearance, 0.0..=3.0);
}
