// Every constant that is fitted against the truth. `scripts/fit` fits them again and rewrites their values: see CONTRIBUTING.md.
#ifndef SWARD_FITTED_GLSL
#define SWARD_FITTED_GLSL

#include "view.glsl"

// In a build for fitting, each can be moved without a new pipeline.
#ifdef SWARD_FITTING
#define SWARD_FITTED(index, value) (value + sward_view.nudges[index / 4][index % 4])
#else
#define SWARD_FITTED(index, value) (value)
#endif

// Thinning and widening: survivors.glsl.

// The share of the blades that is kept at a grazing angle, where they hide each other, and from straight above.
#define SWARD_GRAZING_SHARE SWARD_FITTED(0, 1.239)
#define SWARD_OVERHEAD_SHARE SWARD_FITTED(1, 10.373)
// How fast the second falls with scale, and how steep a view must be to get it.
#define SWARD_OVERHEAD_POWER SWARD_FITTED(2, 0.490)
#define SWARD_SHARE_POWER SWARD_FITTED(3, 2.776)
// How fast blades thin as they shrink on screen. At 2, each pixel of ground would keep as many.
#define SWARD_THINNING_POWER SWARD_FITTED(4, 1.527)
// The least of the screen's room that a sparse species takes.
#define SWARD_SPARSE_SHARE SWARD_FITTED(5, 0.705)
// The leaf area that a ray meets for each unit that it crosses: level, and straight down.
#define SWARD_LEVEL_SECTION SWARD_FITTED(6, 0.376)
#define SWARD_UPRIGHT_SECTION SWARD_FITTED(7, 0.589)
// How fully widening makes up the lost cover, and the optical depth by which that is judged.
#define SWARD_WIDENING_POWER SWARD_FITTED(8, 0.802)
#define SWARD_WIDENING_DEPTH SWARD_FITTED(9, 1.543)
// How fast contrast falls as a blade is drawn wider than it needs, counted from no less than so many pixels.
#define SWARD_EVENING_POWER SWARD_FITTED(10, 1.025)
#define SWARD_EVENING_FLOOR SWARD_FITTED(11, 0.250)

// A mass of leaves: light.glsl, canopy.glsl and shading.glsl.

// How its normals are spread: negative is drawn out along the ground's.
#define SWARD_MASS_UPRIGHT SWARD_FITTED(12, -0.543)
// The share of the sun that wraps round its leaves.
#define SWARD_MASS_WRAP SWARD_FITTED(13, 0.190)
// How far its seen leaves face the sky at a grazing angle.
#define SWARD_MASS_SKY SWARD_FITTED(14, 0.297)
// How far along its blades one sees it: where it is thin, and where it is thick.
#define SWARD_ALONG_DEEP SWARD_FITTED(15, 0.389)
#define SWARD_ALONG_TOP SWARD_FITTED(16, 0.869)
// How much the way to the sun counts for that, against the way to the viewer.
#define SWARD_SUN_PULL SWARD_FITTED(17, 0.462)
// How much it shades itself, and how much less its taller blades are shaded.
#define SWARD_MASS_SHADING SWARD_FITTED(18, 1.665)
#define SWARD_MASS_RISE SWARD_FITTED(19, 1.658)
// Survivors are the tallest blades, and so lighter than those that they stand for.
#define SWARD_MASS_GAIN SWARD_FITTED(20, -0.261)
// Powers of the drawn share, which squeeze a survivor's colours and its shade toward those of the tip.
#define SWARD_SQUEEZE_GRAZING SWARD_FITTED(21, 0.291)
#define SWARD_SQUEEZE_SUN SWARD_FITTED(22, 0.713)
// Past the shadow maps, how much lighter a taller blade is.
#define SWARD_RISE_TONE SWARD_FITTED(23, 0.149)
// The strength of the tufts on thinned blades: past the shadow maps, and within them.
#define SWARD_BLADE_TUFTS SWARD_FITTED(24, 0.174)
#define SWARD_MAPPED_TUFTS SWARD_FITTED(25, 0.083)
// Tufts stand up, so they are foreshortened by this power of what the ground is.
#define SWARD_TUFT_SLANT SWARD_FITTED(26, 0.613)

// Coarse shapes, which have their area at other heights than the curve has, and too few normals: shading.glsl and far_blade.glsl.

// What each adds to the tone.
#define SWARD_THREE_GAIN SWARD_FITTED(27, 0.006)
#define SWARD_KITE_GAIN SWARD_FITTED(28, -0.104)
#define SWARD_TRIANGLE_GAIN SWARD_FITTED(29, -0.104)
#define SWARD_UPRIGHT_GAIN SWARD_FITTED(30, 0.207)
// Likewise from above, with the sun on an edge, where blades are wide on screen, and within the shadow maps.
#define SWARD_STEEP_GAIN SWARD_FITTED(31, -0.128)
#define SWARD_EDGE_LIT_GAIN SWARD_FITTED(32, 0.093)
#define SWARD_WIDE_GAIN SWARD_FITTED(33, 0.015)
#define SWARD_MAPPED_GAIN SWARD_FITTED(34, -0.111)
// A triangle cannot follow the shade along a blade, and has a deeper root.
#define SWARD_COARSE_DEPTH SWARD_FITTED(35, 1.554)
// Its width before the painted ground, and in a cascade.
#define SWARD_BACKED_WIDTH SWARD_FITTED(36, 0.968)
#define SWARD_CASTER_WIDTH SWARD_FITTED(37, 0.676)

// The far ground: ground.glsl and stand.glsl.

// Its tone, and the strength of its tufts.
#define SWARD_GROUND_GAIN SWARD_FITTED(38, 1.202)
#define SWARD_GROUND_TUFTS SWARD_FITTED(39, 0.313)
// How far the seen grass lies from the ground point: along the ray, and up for a shadow map, and at a grazing angle.
#define SWARD_PARALLAX SWARD_FITTED(40, 1.749)
#define SWARD_GROUND_LIFT SWARD_FITTED(41, 0.880)
#define SWARD_RAISED_SHARE SWARD_FITTED(42, 0.768)
// How much a clump is its own; what its height and its age do to its leaf area; and its height and sunny side to its light.
#define SWARD_CLUMP_OWN SWARD_FITTED(43, 1.674)
#define SWARD_CLUMP_AREA SWARD_FITTED(44, 0.831)
#define SWARD_AGE_AREA SWARD_FITTED(45, 1.488)
#define SWARD_CLUMP_RISE SWARD_FITTED(46, 2.877)
#define SWARD_CLUMP_SUNNY SWARD_FITTED(47, 0.884)
// At a grazing angle one sees the larger blades, and the taller species by this power of their height.
#define SWARD_SEEN_SIZE SWARD_FITTED(48, 0.746)
#define SWARD_ABOVE_POWER SWARD_FITTED(49, 3.197)
// How much it shades itself, and how much the drawn blades shade it, which falls with the depth that is seen.
#define SWARD_GROUND_SHADING SWARD_FITTED(50, 2.802)
#define SWARD_GROUND_OVER SWARD_FITTED(51, 0.878)
#define SWARD_OVER_POWER SWARD_FITTED(52, 1.070)
// How clear of the shade a head stands, and how fast leaves outweigh it with depth.
#define SWARD_HEAD_CLEAR SWARD_FITTED(53, 0.769)
#define SWARD_HEAD_DEPTH SWARD_FITTED(54, 1.562)
// How fast the shade falls off in short grass: see sward_cast_share().
#define SWARD_CLEARED SWARD_FITTED(55, 1.269)

#endif
