// From a site to a blade: its size, pose and colour, with the wind in it.
#ifndef GROWTH_GLSL
#define GROWTH_GLSL

#include "sward/canopy.glsl"
#include "sward/clumps.glsl"
#include "sward/cuts.glsl"
#include "sward/kinds.glsl"
#include "sward/press.glsl"
#include "sward/variants.glsl"
#include "sward/wind.glsl"
#include "site.glsl"

const float TAU = 6.28318531;
// No wind lays a blade flatter than this, in radians from upright.
const float MAX_LEAN = 1.5;

// How much the side of a clump that faces the sun counts as standing higher.
const float SUNNY_SIDE = 1.93;

float within(vec2 range, float share) {
    return mix(range.x, range.y, share);
}

// The direction that leans from upright by the length of `lean`, in radians, toward where it points.
vec3 leaning(Site site, vec2 lean) {
    float wanted = max(length(lean), 1e-5);
    // Equal to `wanted` for small angles, and levelling off smoothly.
    float ratio = wanted / MAX_LEAN;
    float angle = wanted * inversesqrt(sqrt(1.0 + ratio * ratio * ratio * ratio));
    return site.up * cos(angle) + (site.east * lean.x + site.south * lean.y) * (sin(angle) / wanted);
}

// Three-point Gauss-Legendre quadrature, within 1% for every pose that a blade can take.
float curve_length(mat3 controls) {
    float ends = length(sward_curve_velocity(controls, 0.11270167)) + length(sward_curve_velocity(controls, 0.88729833));
    return (5.0 * ends + 8.0 * length(sward_curve_velocity(controls, 0.5))) / 18.0;
}

// Two swings at rates of the blade's own. Whole numbers of swings fit in one cycle of flutter_phase,
// so nothing jumps when it wraps.
vec2 flutter(float phase, vec4 random) {
    vec2 swings = floor(vec2(11.0, 19.0) + random.xy * vec2(9.0, 16.0));
    return sin(TAU * (fract(phase * swings) + random.zw) - 0.5 * TAU);
}

// Lifts a direction that would lead into the ground, as one that leans uphill can.
vec3 above_ground(vec3 direction, vec3 ground_normal) {
    const float LEAST_RISE = 0.07;
    return sward_unit(direction + ground_normal * max(LEAST_RISE - dot(direction, ground_normal), 0.0));
}

// Turns directions as the site's up would turn toward the ground's, by the shortest way. These are a blade's own, so
// that a terrain's axes stay in scalar registers.
mat3 leaned_with_slope(Site site, uint species, mat3 directions) {
    float share = SWARD_HAS_MAPS || SWARD_SURFACE != SWARD_SURFACE_TERRAIN ? sward_habits[species].slope_lean : 0.0;
    if (share <= 0.0) return directions;
    vec3 up = sward_unit(mix(site.up, site.ground_normal, share));
    return directions - outerProduct((site.up + up) / (1.0 + dot(site.up, up)), (site.up + up) * directions) + outerProduct(2.0 * up, site.up * directions);
}

// All that is fixed about a blade.
struct Sprout {
    float height;
    float width;
    vec2 facing;     // unit, east and south
    float tilt;
    float bend;
    float curvature;
    float stiffness;
    float lift;
    float rise;      // see SwardBlade
    vec3 color;
    float dryness;
    float kept;      // see SwardBlade, as for the next
    float glow;
    uint flutter_seed;
};

// `own` is how much the blade stands out from its neighbours: its variations average out as they merge
// into a mass.
Sprout sprout_at(Site site, uint index, float own) {
    SwardSpecies species = sward_field.species[index];
    SwardHabit habit = sward_habits[index];
    uint state = site.seed;
    vec4 size = sward_next_four(state);
    if (TALLEST_COME_FIRST) size.x = 1.0 - local_rank(site);
    vec4 pose = sward_next_four(state);
    vec4 tint = sward_next_four(state);
    SwardClumpTraits clump = sward_clump_traits(site.clump_seed);

    Sprout sprout;
    // Grass is shorter where it peters out, and a mesh keeps its proportions.
    float crowded = mix(SWARD_LONE_TALLNESS, 1.0, site.crowding);
    float tallness = mix(mix(size.x, clump.tallness, species.clump_height), site.age, species.age_height);
    float grown = tallness * crowded;
    vec2 scale = site.size_scale * within(species.size, size.w);
    sprout.height = within(species.height, grown) * scale.y;
    sprout.width = within(species.width, sward_kind_width_share(index, size.y, tallness, grown)) * scale.x;
    float around = within(species.height, mix(0.5, site.age, species.age_height) * crowded);
    float sunny = -dot(site.east * site.to_clump.x + site.south * site.to_clump.y, sward_view.lighting.to_sun) * float(species.clump_cells) / (16.0 * sward_field.patch_size);
    sprout.rise = within(species.height, grown) / around * within(species.height, 0.5) / site.around.height * (1.0 + SUNNY_SIDE * habit.clump_pull * sunny);
    sprout.lift = habit.lift * mix(SWARD_LEAST_LIFT, 1.0, size.x);

    // A clump's blades share a heading, and fan out from its center.
    float own_angle = within(habit.facing, pose.x);
    float clump_angle = within(habit.facing, clump.heading);
    vec2 outward = -site.to_clump / max(length(site.to_clump), 1e-4);
    vec2 shared_facing = vec2(cos(clump_angle), sin(clump_angle)) + outward * (habit.facing.y - habit.facing.x) / TAU;
    sprout.facing = sward_unit(vec3(mix(vec2(cos(own_angle), sin(own_angle)), shared_facing, habit.clump_facing) + 1e-5, 0.0)).xy;
    sprout.tilt = within(habit.tilt, pose.y);
    sprout.bend = within(habit.bend, pose.z) * habit.yields;
    // Rounded as the record will round it, so that a blade is drawn at the length that it is given.
    sprout.curvature = round(within(habit.curvature, pose.w) * 7.0) / 7.0;
    sprout.stiffness = within(habit.stiffness, size.z);
    sprout.flutter_seed = sward_hash(state);
    sprout.kept = 1.0;
    sprout.glow = 0.0;

    vec2 vary = (tint.xy * 2.0 - 1.0) * (species.color_variation * own) + clump.vary * species.clump_color;
    vary.x += sward_shade_by_size(index, size.x);
    sprout.color = sward_varied(sward_middle_color(index, site.age, site.mapped_color), vary);
    // A few blades are very dry, more so in some clumps.
    float dryness = sward_dryness(index, site.age);
    float luck = mix(tint.z, clump.luck, 0.3);
    float own_dryness = clamp((mix(-0.1, 1.2, sqrt(dryness)) - luck) * 2.0, 0.0, 1.0) * min(10.0 * dryness, 1.0);
    sprout.dryness = mix(sward_mean_dryness(dryness), own_dryness, own) + (tint.w - 0.5) * min(2.0 * dryness, 1.0 / 7.0);
    if (SWARD_MAY_BE_PAINTED && species.has_own_color != 0u) {
        vec4 paint = sward_dried_paint(index, sprout.color, site.mapped_color.a, sward_mean_dryness(dryness));
        sprout.color = paint.rgb;
        sprout.dryness = paint.a;
    }
    sprout.color *= site.tint;
    return sprout;
}

SwardMarked marked_at(Site site) {
    return sward_marked(site.root, site.ground_normal, SWARD_SURFACE == SWARD_SURFACE_TERRAIN);
}

// Leaves a sprout at most so long. Stubble is straighter and stiffer than the whole.
void shorten(inout Sprout sprout, uint species, float metres) {
    float sunk = SWARD_IS_CLIPPED ? sward_habits[species].sink : 0.0;
    sprout.kept = clamp((metres - sprout.lift) / max(sprout.height, 1e-4) + sunk, 0.0, 1.0);
    if (!SWARD_IS_CLIPPED) {
        sprout.height *= sprout.kept;
        sprout.bend *= sprout.kept;
        sprout.stiffness /= max(sprout.kept, 0.05);
    }
}

// Leaves of a sprout what the cuts have, now and as it was `before`. Stubble is paler, and open to the sky.
void mow(inout Sprout sprout, inout Sprout before, inout Site site, uint species) {
    vec4 luck = unpackUnorm4x8(sward_hash(sprout.flutter_seed + 2u));
    SwardStubble stubble = sward_stubble_of(marked_at(site), sprout.height + sprout.lift, sward_field.species[species].reach * site.size_scale.y, luck.xyz);
    shorten(sprout, species, stubble.metres * mix(0.9, 1.0, luck.w));
    shorten(before, species, (stubble.metres - stubble.growth * sward_view.elapsed) * mix(0.9, 1.0, luck.w));
    site.crowding *= sqrt(sprout.kept);
    sprout.dryness = (sprout.dryness + 0.35 * (1.0 - sprout.kept) * luck.w) * (1.0 - stubble.scorch);
    sprout.color = mix(sprout.color, stubble.color, stubble.scorch);
    sprout.glow = stubble.glow * SWARD_EMBER_GLOW / sward_field.species[species].glow;
}

// A stem's natural rate falls with its length, as a pendulum's does. One of 1 m and of stiffness 1 swings 1.1 times a second.
SwardSpring spring_of(Sprout sprout, uint species, float luck) {
    float rate = min(1.1 * TAU * sqrt(sprout.stiffness / max(sprout.height + sprout.lift, 1e-3)), 40.0);
    return SwardSpring(sward_habits[species].recovery, luck, rate, sward_habits[species].damping);
}

// The blade at `stature` times its height, as it stood `seconds_ago` in `wind`. Its site was then at `site`, and is `now`.
SwardBlade posed(Sprout sprout, Site site, Site now, uint species, float stature, SwardWind wind, float seconds_ago) {
    SwardGust gust = sward_gust(wind, site.root);
    sward_add_sources(gust, wind, site.root + site.up * (0.5 * sprout.height + sprout.lift), seconds_ago);
    vec3 world_push = sward_push_of(gust);
    vec2 push = vec2(dot(world_push, site.east), dot(world_push, site.south)) / sprout.stiffness;
    float yields = sward_habits[species].yields;
    float burden = sward_burden() * yields;
    push *= yields - 0.6 * burden;
    vec4 random = unpackUnorm4x8(sprout.flutter_seed);
    vec2 swing = flutter(wind.flutter_phase, random) * (wind.flutter * length(push));
    vec2 facing = sprout.facing;
    vec2 sway = 0.6 * push + 0.16 * (facing * swing.x + vec2(-facing.y, facing.x) * (0.6 * swing.y));
    vec2 tip_lean = facing * (sprout.tilt + sprout.bend + 0.75 * burden) + sway;
    vec2 knee_lean = facing * (sprout.tilt + 0.25 * burden) + 0.3 * sway;

    SwardBlade blade;
    blade.glow = sprout.glow;
    blade.kept = sprout.kept;
    if (SWARD_PLAYS && sward_view.has_trails != 0u && yields != 0.0) {
        SwardPress press = sward_press(site.root, marked_at(now), site.up, sprout.height + sprout.lift, spring_of(sprout, species, fract(7.0 * random.x + random.w)), seconds_ago);
        vec2 pressed = vec2(dot(press.push, site.east), dot(press.push, site.south));
        float free = 1.0 - min(length(pressed), 1.0);
        tip_lean = tip_lean * free + pressed * 2.1;
        knee_lean = knee_lean * free + pressed * 1.25;
        push += pressed * 2.0;
        blade.glow = max(blade.glow, press.glow * sward_habits[species].touch_glow);
    }

    // A blade twists to bend the easy way, flat side to the wind.
    vec2 front = facing + push * (1.5 * dot(facing, push));
    mat3 directions = mat3(leaning(site, tip_lean), leaning(site, knee_lean), site.south * front.x - site.east * front.y);
    directions = leaned_with_slope(site, species, directions);

    vec3 chord = above_ground(directions[0], site.ground_normal);
    vec3 knee = above_ground(directions[1], site.ground_normal) * sward_knee_share(sprout.curvature);
    if (SWARD_IS_STRAIGHT) knee = 0.5 * chord;
    float chord_length = max(sprout.height * stature, 1e-4) / curve_length(sward_controls(knee, chord, sprout.curvature));
    blade.root = site.root + chord * (sprout.lift - sward_habits[species].sink * sprout.height * stature);
    blade.knee = knee * chord_length;
    blade.tip = chord * chord_length;
    blade.curvature = sprout.curvature;
    blade.side = sward_unit(directions[2] - chord * dot(directions[2], chord));
    blade.half_width = 0.5 * sprout.width;

    blade.middle_color = sprout.color;
    blade.dryness = sprout.dryness;
    blade.ground_normal = site.ground_normal;
    blade.swell = gust.swell * yields;
    blade.rise = sprout.rise;
    blade.mass = 0.0;
    blade.drawn = 1.0;
    blade.mark = SWARD_PICKS_SHAPE ? sprout.flutter_seed >> 5 & 7u : (sward_hash(sprout.flutter_seed + 1u) >> 16) * sward_habits[species].variants >> 16;
    blade.leaf_area = site.crowding * site.around.leaf_area;
    blade.species = species;
    return blade;
}

#endif
